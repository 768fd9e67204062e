// Situations in which a bus can harm an Angular application. Each runs in an application of its own, and says what it saw.
import {
  type ApplicationRef,
  ChangeDetectionStrategy,
  Component,
  createComponent,
  ErrorHandler,
  inject,
  InjectionToken,
  NgZone,
  output,
  provideZoneChangeDetection,
  provideZonelessChangeDetection,
  type Type,
} from '@angular/core';
import { createApplication } from '@angular/platform-browser';
import { eventType } from 'rx-jeve';
import { EVENT_PROVIDER, listen, provideEventBus } from 'rx-jeve/angular';
import { animationFrameScheduler, asapScheduler, asyncScheduler, queueScheduler } from 'rxjs';

const SCHEDULERS = { none: undefined, queueScheduler, asapScheduler, asyncScheduler, animationFrameScheduler };
/** Where a runaway would stop, so that a failure is no frozen tab. */
const RUNAWAY = 300;

const ping = eventType<string>('ping');
const sleep = (milliseconds: number) => new Promise((resolve) => setTimeout(resolve, milliseconds));

class Scene {
  sent = 0;
  told = 0;
  readonly errorsInZone: boolean[] = [];

  constructor(readonly settings: { scheduler: keyof typeof SCHEDULERS; from?: string; by?: string }) {}
}
const SCENE = new InjectionToken<Scene>('SCENE');

@Component({ selector: 'check-sender', template: `{{ send('the template') }}` })
class Sender {
  readonly #scene = inject(SCENE);
  readonly #events = inject(EVENT_PROVIDER);

  constructor() {
    const { by } = this.#scene.settings;
    if (by === 'on') this.#events.on(ping, () => {});
    else listen(ping, by === 'listen' ? () => {} : async () => {});
  }
  ngDoCheck() {
    this.send('ngDoCheck');
  }
  ngAfterViewChecked() {
    this.send('ngAfterViewChecked');
  }
  send(from: string) {
    if (from === this.#scene.settings.from && ++this.#scene.sent < RUNAWAY) this.#events.dispatch(ping(''));
  }
}

@Component({ imports: [Sender], template: '<check-sender />' })
class Busy {}

@Component({ selector: 'check-title', template: '{{ text }}', changeDetection: ChangeDetectionStrategy.OnPush })
class Title {
  text = 'untitled';
  readonly emitted = output();
  readonly #scene = inject(SCENE);

  constructor() {
    listen(ping, ({ payload }) => {
      this.text = payload;
      this.#scene.told++;
      this.emitted.emit();
    });
  }
}

@Component({ selector: 'check-page', template: '' })
class Page {
  readonly #events = inject(EVENT_PROVIDER);

  ngOnInit() {
    this.#events.dispatch(ping('from ngOnInit'));
  }
}

@Component({ imports: [Title, Page], template: '<check-title /> @if (true) { <check-page /> }' })
class Frame {}

const show = <T>(app: ApplicationRef, component: Type<T>) =>
  app.injector.get(NgZone).run(() => {
    const shown = createComponent(component, { environmentInjector: app.injector });
    app.attachView(shown.hostView);
    return shown;
  });

const CHECKS = {
  async dispatchesUntilCalm(app: ApplicationRef, scene: Scene) {
    show(app, Busy);
    do await sleep(10);
    while (scene.sent === 0);
    for (let before; before !== scene.sent; await sleep(60)) before = scene.sent;
    await app.whenStable();
    return scene.sent;
  },

  async titleAfterInit(app: ApplicationRef) {
    const { location } = show(app, Frame);
    await app.whenStable();
    await sleep(60);
    return (location.nativeElement as HTMLElement).textContent.trim();
  },

  /** Of two components, one is destroyed by an earlier listener of the same event. */
  async toldAfterDestruction(app: ApplicationRef, scene: Scene) {
    const [doomed] = [show(app, Title), show(app, Title)];
    const events = app.injector.get(EVENT_PROVIDER);
    const destroy = () => doomed.destroy();
    events.on(ping, scene.settings.by === 'a promise' ? () => sleep(5).then(destroy) : destroy, { priority: -1 });
    await events.dispatchAsync(ping(''));
    return scene.told;
  },

  async errorsInZone(app: ApplicationRef, scene: Scene) {
    const events = app.injector.get(EVENT_PROVIDER);
    events.on(ping, () => JSON.parse('') as never);
    events.on(ping, () => Promise.reject(new Error('later')));
    await app.injector.get(NgZone).run(() => events.dispatchAsync(ping('')));
    return scene.errorsInZone.splice(0);
  },
};

async function check(name: keyof typeof CHECKS, settings: Scene['settings']) {
  const scene = new Scene(settings);
  const app = await createApplication({
    providers: [
      'Zone' in globalThis ? provideZoneChangeDetection() : provideZonelessChangeDetection(),
      provideEventBus({ scheduler: SCHEDULERS[settings.scheduler] }),
      { provide: SCENE, useValue: scene },
      { provide: ErrorHandler, useValue: { handleError: () => scene.errorsInZone.push(NgZone.isInAngularZone()) } },
    ],
  });
  const result = await CHECKS[name](app, scene);
  app.destroy();
  if (scene.errorsInZone.length > 0) throw new Error('ErrorHandler was called');
  return result;
}

Object.assign(globalThis, { check });
