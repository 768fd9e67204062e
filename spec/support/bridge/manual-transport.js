/**
 * A transport that the test steers through `endpoint`. It keeps the payload of each event in `stored`, a microtask after
 * it was sent. With `echoes` it then gives the event back, as a stream does.
 */
export function manualTransport({ echoes = false, onClose = () => {} } = {}) {
  const transport = {
    stored: [],
    isClosed: false,
    connect(endpoint) {
      transport.endpoint = endpoint;
      endpoint.open();
      return { echoes, send, close };
    },
  };

  async function send(envelope) {
    await undefined;
    if (transport.isClosed) return;
    transport.stored.push(envelope.payload);
    if (echoes) void transport.endpoint.receive({ ...envelope, mayBeOwn: true });
  }

  function close() {
    transport.isClosed = true;
    onClose();
  }

  return transport;
}
