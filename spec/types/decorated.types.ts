import { BusEvent, EventProvider, listenerClass, ListensTo, type RegistrationEvent } from 'rx-jeve';

export const log: string[] = [];

interface Greeter {
  greet(event: BusEvent): void;
}
const Greeter = listenerClass<Greeter>('Greeter');

@ListensTo(Greeter)
class Polite {
  greet() {
    log.push('hello');
  }
  onRegister({ listenerClass }: RegistrationEvent) {
    log.push(`+${listenerClass.name}`);
  }
  onUnregister({ listenerClass }: RegistrationEvent) {
    log.push(`-${listenerClass.name}`);
  }
}

using events = EventProvider.createDefault();
{
  using _registration = events.listeners().add(new Polite());
  events.dispatch(new BusEvent(null, Greeter), 'greet');
}
events.dispatch(new BusEvent(null, Greeter), 'greet');
