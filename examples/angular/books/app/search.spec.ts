import { provideHttpClient } from '@angular/common/http';
import { HttpTestingController, provideHttpClientTesting } from '@angular/common/http/testing';
import { TestBed } from '@angular/core/testing';
import { dispatchSettled } from 'rx-jeve';
import { EVENT_PROVIDER } from 'rx-jeve/angular';
import { expect, it, vi } from 'vitest';
import { search } from './events';
import { Search } from './search';

it('asks only for the last text, and shows a failure', async () => {
  TestBed.configureTestingModule({ providers: [provideHttpClient(), provideHttpClientTesting()] });
  const fixture = TestBed.createComponent(Search);
  const [events, http] = [TestBed.inject(EVENT_PROVIDER), TestBed.inject(HttpTestingController)];

  events.dispatch(search.typed('du'));
  const settling = dispatchSettled(events, search.typed('dune'));
  const request = await vi.waitFor(() => http.expectOne('/api/books?q=dune'));
  request.flush(null, { status: 500, statusText: 'Down' });

  expect((await settling).answers).toEqual([search.failed()]);
  await fixture.whenStable();
  expect(fixture.nativeElement.textContent).toBe('The search failed.');
  http.verify();
});
