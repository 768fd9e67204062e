import { dispatchSettled, eventType, forgetReplay, link, PriorityListenerStore, respond } from 'rx-jeve';
import { Observable } from 'rxjs';
import { deferred } from '../fixtures.js';
import { PROVIDERS } from '../providers.js';

const pick = (list, index) => list[index % list.length];
const pass = ({ notifyListener }) => notifyListener();

/**
 * Runs a program of `workPrograms`, and returns what happened, in order, as the user's own code saw it.
 *
 * @param settle - Runs all microtasks and timers that are due.
 */
export async function runWork(program, settle) {
  const [history, running, withdrawals] = [[], new Set(), []];
  const note = (what, fields) => void history.push({ what, ...fields });
  const questions = [0, 1].map((index) => eventType(`question${index}`, { replay: index === 1 }));
  const answer = eventType('answer');

  const providers = program.providers.map(({ kind, intercepted }, provider) => {
    const events = PROVIDERS[kind].make(new PriorityListenerStore(), {
      exceptionCallback: (error) => note('reported', error),
      interceptor: intercepted ? [pass, pass] : undefined,
    });
    events.on(questions, ({ payload }) => note('heard', { provider, question: payload.question }), { priority: 1 });
    events.on(answer, ({ payload }) => note('heardAnswer', { provider, ...payload }));
    return events;
  });
  program.providers.forEach(({ parent }, index) => {
    if (index > 0) link(providers[index], providers[parent % index], { inherit: true, bubble: true });
  });

  function start(handler, { responds, work, atStart, atTeardown }, { payload: { question } }, signal) {
    const job = { handler, question };
    const result = () => (responds ? answer(job) : undefined);
    let isCancelled = false;
    const end = (fails, succeed, fail) => {
      if (!isCancelled) note(fails ? 'failed' : 'finished', job);
      return fails ? fail(job) : succeed(result());
    };
    note('started', job);
    signal.onabort = () => {
      isCancelled = true;
      note('cancelled', job);
      if (atTeardown) perform(atTeardown);
    };
    if (atStart) perform(atStart);
    if (work === 'none' || work === 'throws') {
      return end(
        work === 'throws',
        (value) => value,
        (error) => {
          throw error;
        },
      );
    }
    if (work === 'promise') {
      const { promise, resolve, reject } = deferred();
      running.add({ ...job, end: (fails) => end(fails, resolve, reject) });
      return promise;
    }
    return new Observable((subscriber) => {
      const succeed = (value) => (subscriber.next(value), subscriber.complete());
      running.add({ ...job, end: (fails) => end(fails, succeed, (error) => subscriber.error(error)) });
    });
  }

  const registrations = program.handlers.map((settings, handler) => {
    const { provider, responds, concurrency, keyed, background, once } = settings;
    const [events, controller] = [pick(providers, provider), new AbortController()];
    const options = {
      concurrency,
      background,
      once,
      signal: controller.signal,
      key: keyed ? (e) => e.payload.key : undefined,
    };
    const listener = Object.assign((event, signal) => start(handler, settings, event, signal), { handler });
    const handle = responds ? respond(events, questions, listener, options) : events.on(questions, listener, options);
    return {
      unsubscribe: () => handle.unsubscribe(),
      signal: () => controller.abort(),
      clearAll: () => events.listeners().remove(listener),
    };
  });

  function ask({ provider, type, key, way }) {
    const question = withdrawals.push(undefined) - 1;
    const [events, event] = [pick(providers, provider), questions[type]({ question, key })];
    note('asked', { question, key, way, provider: providers.indexOf(events) });
    if (way === 'dispatch') return events.dispatch(event);
    if (way === 'dispatch$') {
      const subscription = events.dispatch$(event).subscribe({
        next: () => note('awaited', { question }),
        complete: () => note('ended', { question }),
      });
      withdrawals[question] = () => (note('unsubscribed', { question }), subscription.unsubscribe());
      return;
    }
    const controller = new AbortController();
    withdrawals[question] = () => (note('withdrawn', { question }), controller.abort());
    dispatchSettled(events, event, { signal: controller.signal }).then((settlement) =>
      note('settled', { question, settlement }),
    );
  }

  function finish(job, fails) {
    running.delete(job);
    job?.end(fails);
  }

  function perform(step) {
    if (step.op === 'ask') ask(step);
    if (step.op === 'withdraw') pick(withdrawals, step.question)?.();
    if (step.op === 'forget') forgetReplay(pick(providers, step.provider));
    if (step.op === 'close') {
      note('closed', { provider: step.provider % providers.length });
      pick(providers, step.provider).close();
    }
    if (step.op === 'remove') {
      note('removed', { handler: step.handler % registrations.length });
      pick(registrations, step.handler)[step.how]();
    }
  }

  for (const step of program.steps) {
    if (step.op === 'finish') finish(pick([...running], step.job), step.fails);
    else perform(step);
    // A promise that has resolved is seen only in a microtask.
    if (step.op === 'settle' || step.op === 'finish') await settle();
  }

  for (const inBackground of [false, true]) {
    const next = () => [...running].find(({ handler }) => inBackground || !program.handlers[handler].background);
    for (await settle(); next(); await settle()) finish(next(), false);
    if (!inBackground)
      providers.forEach((events) => events.busy$.subscribe((busy) => note('rest', { busy })).unsubscribe());
  }
  note('over');
  for (const events of providers) events.close();
  return history;
}
