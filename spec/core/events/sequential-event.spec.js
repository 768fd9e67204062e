import { expect } from 'chai';
import { EventProvider, SequentialEvent } from 'rx-jeve';
import sinon from 'sinon';
import { Orders, ping, record, throwing, Users } from '../../support/fixtures.js';

describe('SequentialEvent', () => {
  let events, log;
  const make = (name, token = Users) => new SequentialEvent(name, token);
  const when = (token, reactions) =>
    events.listeners().add(token, {
      go(event) {
        log.push(event.source);
        return reactions[event.source]?.(event);
      },
    });
  beforeEach(() => {
    events = EventProvider.createDefault();
    log = [];
  });

  it('knows the event that was being delivered, of whatever kind', () => {
    const [root, child, grandchild, sibling] = [ping(), make('child'), make('grandchild'), make('sibling')];
    when(Users, { child: () => events.dispatch(grandchild, 'go') });
    events.on(ping, () => [child, sibling].forEach((event) => events.dispatch(event, 'go')));
    events.dispatch(root);
    expect([child.cause, grandchild.cause, sibling.cause]).to.have.ordered.members([root, child, root]);
    events.dispatch(child, 'go');
    expect(child.cause).to.equal(undefined);
  });

  it('suppresses its own class at any depth, and only during its delivery', () => {
    const [root, echo] = [make('root'), make('echo')];
    const delivered = record(events.events$, (event) => event.source);
    when(Users, { root: () => events.dispatch(ping(0, 'between')) });
    events.on(ping, () => events.dispatch(echo, 'go'));
    root.preventCascade();
    events.dispatch(root, 'go');
    events.dispatch(make('later'), 'go');
    expect(delivered).to.deep.equal(['between', 'root', 'later']);
    expect(root.suppressed.map(({ event }) => event)).to.have.members([echo]);
  });

  it('suppresses the classes that a listener names, event types too', () => {
    const root = make('root');
    when(Orders, {});
    when(Users, {
      root(event) {
        event.preventCascade(Orders);
        event.preventCascade(ping);
        events.dispatch(make('order', Orders), 'go');
        events.dispatch(ping(0, 'ping'));
        events.dispatch(make('user'), 'go');
      },
    });
    events.dispatch(root, 'go');
    expect(log).to.deep.equal(['root', 'user']);
    expect(root.suppressed.map(({ event }) => event.source)).to.deep.equal(['order', 'ping']);
  });

  it('redispatches once, with the original target and callback', () => {
    const [root, exceptionCallback] = [make('root'), sinon.spy()];
    when(Users, { root: () => events.dispatch(make('echo'), 'go', { exceptionCallback }), echo: throwing('boom') });
    root.preventCascade();
    events.dispatch(root, 'go');
    const [suppressed] = root.suppressed;
    expect(() => suppressed.redispatch(null)).to.throw(TypeError, 'provider');
    suppressed.redispatch(events);
    suppressed.redispatch(events);
    expect(log).to.deep.equal(['root', 'echo']);
    sinon.assert.calledOnceWithMatch(exceptionCallback, 'boom');
  });

  it('goes on suppressing after an awaited listener, and answers the waiter of a suppressed event', async () => {
    const [root, echo] = [make('root'), make('echo')];
    let answer;
    when(Users, { root: async () => {} });
    when(Users, { root: async () => (answer = await events.dispatchAsync(echo, 'go')) });
    root.preventCascade();
    await events.dispatchAsync(root, 'go');
    expect(log).to.deep.equal(['root', 'root']);
    expect(answer).to.equal(echo);
  });

  it('refuses what is no listener class', () => {
    expect(() => make('a').preventCascade(null)).to.throw(TypeError, 'listenerClass');
  });
});
