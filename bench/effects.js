// An effect that answers each question. It needs nothing of Node, so that a browser can run it too.
import * as bus from 'rx-jeve';
import { filter, map, NEVER, of, startWith, Subject, switchMap } from 'rxjs';

/** `work` turns a question's value and a function that makes an answer into an Observable. */
const WORK = {
  answers: (value, answer) => of(value).pipe(map(answer)),
  // It never ends, so the next question cancels it.
  cancels: (value, answer) => NEVER.pipe(startWith(value), map(answer)),
};

function withBus(connect) {
  return (work, hear) => {
    const [events, asked, answered] = [
      bus.EventProvider.createDefault(),
      bus.eventType('asked'),
      bus.eventType('answered'),
    ];
    connect(events, asked, ({ payload }) => work(payload, (value) => answered(value)));
    events.on(answered, hear);
    return (value) => events.dispatch(asked(value));
  };
}

const CONTENDERS = {
  'rx-jeve': withBus((events, asked, handler) => bus.respond(events, asked, handler, { concurrency: 'switch' })),
  'rx-jeve, pipeEvents': withBus((events, asked, handler) => bus.pipeEvents(events, asked, switchMap(handler))),
  'Subject + switchMap'(work, hear) {
    const actions = new Subject();
    const ofType = (name) => actions.pipe(filter(({ type }) => type === name));
    ofType('asked')
      .pipe(switchMap(({ payload }) => work(payload, (value) => ({ type: 'answered', payload: value }))))
      .subscribe((action) => actions.next(action));
    ofType('answered').subscribe(hear);
    return (value) => actions.next({ type: 'asked', payload: value });
  },
};

/** Returns a function that asks `size` questions, and throws unless each is answered. */
export function createBatch(contender, shape, size) {
  let sum = 0;
  const send = CONTENDERS[contender](WORK[shape], ({ payload }) => void (sum += payload));
  return () => {
    sum = 0;
    for (let value = 1; value <= size; value++) send(value);
    if (sum !== (size * (size + 1)) / 2) throw new Error('answers were lost');
  };
}
