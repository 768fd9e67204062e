import { ChangeDetectionStrategy, Component, DestroyRef, inject, signal } from '@angular/core';
import { request } from 'rx-jeve';
import { EVENT_PROVIDER } from 'rx-jeve/angular';
import { bridge, overPort } from 'rx-jeve/bridge';
import { animationFrames, concat, defer, delayWhen, finalize, ignoreElements, type Subscription, take } from 'rxjs';
import { countPrimes } from './count-primes';
import { primes } from './events';

/** A slow listener that one switch moves to a worker. The code that dispatches is the same either way. */
@Component({
  selector: 'app-heavy-work',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <h2>Heavy work <span class="note">The hand turns for as long as the page is not blocked.</span></h2>
    <div class="actions">
      <button [disabled]="isCounting()" (click)="count()">Count primes</button>
      <label><input #box type="checkbox" [disabled]="isCounting()" (change)="move(box.checked)" /> In a worker</label>
      <span class="dial" [style.rotate.deg]="angle()"></span>
    </div>
    <p class="note" id="primes" role="status">{{ result() }}</p>
    <p class="note" id="pause">Longest pause of the page: {{ pause() }} ms</p>
  `,
})
export class HeavyWork {
  protected readonly isCounting = signal(false);
  protected readonly angle = signal(0);
  protected readonly pause = signal(0);
  protected readonly result = signal('Nothing counted yet.');
  readonly #destroyRef = inject(DestroyRef);
  #counting: Subscription | undefined;
  readonly #events = inject(EVENT_PROVIDER);
  #listener = countPrimes(this.#events, 'on the page');

  constructor() {
    this.#destroyRef.onDestroy(() => {
      this.#counting?.unsubscribe();
      this.#listener.unsubscribe();
    });
  }

  protected count(): void {
    this.isCounting.set(true);
    this.result.set('Counting…');
    const counted$ = defer(() => {
      const turning = this.#turnHand();
      return request(this.#events, primes.requested(5_000_000), primes.counted).pipe(
        delayWhen(() => animationFrames()),
        finalize(() => turning.unsubscribe()),
      );
    });
    // Two frames first, so that the page shows the count as running before that may block it.
    this.#counting = concat(animationFrames().pipe(take(2), ignoreElements()), counted$)
      .pipe(finalize(() => this.isCounting.set(false)))
      .subscribe({
        next: ({ count, where }) => this.result.set(`${count} primes, counted ${where}.`),
        error: () => this.result.set('The count has failed. Switch the worker off, or off and on again.'),
      });
  }

  protected move(toWorker: boolean): void {
    this.#listener.unsubscribe();
    this.#listener = toWorker ? this.#startWorker() : countPrimes(this.#events, 'on the page');
  }

  #startWorker(): Subscription {
    const worker = new Worker(new URL('./primes.worker', import.meta.url), { type: 'module' });
    const toWorker = bridge(this.#events, overPort(worker), { send: primes.requested, receive: primes.counted });
    toWorker.errors$.subscribe(({ message }) => this.result.set(`The worker has failed (${message})`));
    toWorker.add(() => worker.terminate());
    return toWorker;
  }

  #turnHand(): Subscription {
    let before = 0;
    this.pause.set(0);
    return animationFrames().subscribe(({ elapsed }) => {
      this.angle.update((angle) => angle + 6);
      this.pause.update((pause) => Math.max(pause, Math.round(elapsed - before)));
      before = elapsed;
    });
  }
}
