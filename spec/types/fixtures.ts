import {
  BusEvent,
  type DefaultDispatchable,
  type Dispatcher,
  type DispatchOptions,
  eventType,
  type Listener,
  listenerClass,
} from 'rx-jeve';

/** `exactly<A>()(value)` compiles only if `value` has the type `A`, and no wider or narrower one. */
export declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: (<T>() => T extends Actual ? 1 : 2) extends <T>() => T extends Expected ? 1 : 2 ? [] : [never]
) => void;

export interface UserListener extends Listener {
  label?: string;
  added(event: UserEvent): void;
  renamed(event: RenameEvent): Promise<void>;
  deleted?(event: UserEvent): void;
}
export const UserListener = listenerClass<UserListener>('UserListener');

export interface OrderListener {
  placed(event: BusEvent): void;
}
export const OrderListener = listenerClass<OrderListener>('OrderListener');

export class UserEvent extends BusEvent<string, UserListener> {
  constructor(readonly user: string) {
    super('spec', UserListener);
  }
}

export class RenameEvent extends UserEvent implements DefaultDispatchable {
  readonly before = '';

  defaultDispatch(dispatcher: Dispatcher, options?: DispatchOptions) {
    dispatcher.dispatch(this, 'renamed', options);
    // @ts-expect-error no such method
    dispatcher.dispatch(this, 'renamd', options);
  }
}

export const counted = eventType<number>('counted');
export const reset = eventType('reset');
export declare const listener: UserListener;
