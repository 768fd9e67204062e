/** How a delivery ended. */
export type Outcome = 'delivered' | 'handled' | 'aborted' | 'cancelled' | 'suppressed' | 'refused';

/** Whether the event has got to the listeners that were to have it. */
export const wasDelivered = (outcome: Outcome | undefined): boolean => outcome === 'delivered' || outcome === 'handled';
