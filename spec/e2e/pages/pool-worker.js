import '../../support/bridge/pool-worker.js';
