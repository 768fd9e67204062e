import { ChangeDetectionStrategy, Component, DestroyRef, inject, signal } from '@angular/core';
import { EVENT_PROVIDER, listen } from 'rx-jeve/angular';
import { bridge, overPort } from 'rx-jeve/bridge';
import { animationFrames, firstValueFrom, type Subscription } from 'rxjs';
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
    <p class="note" id="primes">{{ result }}</p>
    <p class="note" id="pause">Longest pause of the page: {{ pause() }} ms</p>
  `,
})
export class HeavyWork {
  protected readonly isCounting = signal(false);
  protected readonly angle = signal(0);
  protected readonly pause = signal(0);
  protected result = 'Nothing counted yet.';
  readonly #events = inject(EVENT_PROVIDER);
  #listener = countPrimes(this.#events, 'on the page');

  constructor() {
    listen(primes.counted, ({ payload }) => (this.result = `${payload.count} primes, counted ${payload.where}.`));
    inject(DestroyRef).onDestroy(() => this.#listener.unsubscribe());
  }

  protected async count(): Promise<void> {
    this.isCounting.set(true);
    const turning = this.#turnHand();
    try {
      await this.#events.dispatchAsync(primes.requested(5_000_000));
      await firstValueFrom(animationFrames());
    } catch {
      // The visitor has left the route, which closed its bus.
    }
    turning.unsubscribe();
    this.isCounting.set(false);
  }

  protected move(toWorker: boolean): void {
    this.#listener.unsubscribe();
    this.#listener = toWorker ? this.#startWorker() : countPrimes(this.#events, 'on the page');
  }

  #startWorker(): Subscription {
    const worker = new Worker(new URL('./primes.worker', import.meta.url), { type: 'module' });
    const toWorker = bridge(this.#events, overPort(worker), { send: primes.requested, receive: primes.counted });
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
