import { ChangeDetectionStrategy, Component, DestroyRef, inject, signal } from '@angular/core';
import { request } from 'rx-jeve';
import { EVENT_PROVIDER } from 'rx-jeve/angular';
import { animationFrames, concat, defer, delayWhen, finalize, ignoreElements, type Subscription, take } from 'rxjs';
import { countInWorker } from './count-in-worker';
import { countPrimes } from './count-primes';
import { primes } from './events';

/** A slow listener that one switch moves to a worker. The code that dispatches is the same either way. */
@Component({
  selector: 'app-heavy-work',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <h2>Heavy work <span class="note">The hand turns for as long as the page is not blocked.</span></h2>
    <div class="actions">
      <button [attr.aria-disabled]="isCounting()" (click)="count()">Count primes</button>
      <label><input #box type="checkbox" (change)="move(box.checked)" /> In a worker</label>
      <span class="dial" [style.rotate.deg]="angle()"></span>
    </div>
    <p class="note" id="primes" role="status">{{ workerFailure() }} {{ result() }}</p>
    <p class="note" id="pause">Longest pause of the page: {{ pause() }} ms</p>
  `,
})
export class HeavyWork {
  protected readonly isCounting = signal(false);
  protected readonly angle = signal(0);
  protected readonly pause = signal(0);
  protected readonly result = signal('Nothing counted yet.');
  protected readonly workerFailure = signal('');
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
    // The button is not `disabled`, which would take the focus from it.
    if (this.isCounting()) return;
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
    if (this.isCounting()) this.result.set('The count was cancelled.');
    this.#counting?.unsubscribe();
    this.#listener.unsubscribe();
    this.workerFailure.set('');
    this.#listener = toWorker
      ? countInWorker(this.#events, (reason) => this.workerFailure.set(`The worker has failed (${reason}).`))
      : countPrimes(this.#events, 'on the page');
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
