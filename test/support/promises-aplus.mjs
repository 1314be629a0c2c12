// Runs the Promises/A+ suite: node promises-aplus.mjs [chained]
import { XCancelable } from 'ngx-xqueue/core';
import suite from 'promises-aplus-tests';

// The suite leaves rejections unhandled on purpose.
process.on('unhandledRejection', () => undefined);

/**
 * The suite tests the resolution rules through `then`, which gives a native promise. This class
 * resolves a cancelable with what each handler returns, so that those rules are tested on ours.
 */
class Chained extends XCancelable {
  then(...handlers) {
    return new Chained((resolve, reject) => {
      const [onValue, onError] = [resolve, reject].map((pass, i) => (value) => {
        const handler = handlers[i];
        try {
          if (typeof handler === 'function') resolve(handler(value));
          else pass(value);
        } catch (error) {
          reject(error);
        }
      });
      super.then(onValue, onError);
    });
  }
}

const Cancelable = process.argv[2] === 'chained' ? Chained : XCancelable;

function deferred() {
  const parts = {};
  parts.promise = new Cancelable(
    (resolve, reject) => void Object.assign(parts, { resolve, reject }),
  );
  return parts;
}

suite({ deferred }, { reporter: 'dot', timeout: 10_000 }, (error) => process.exit(error ? 1 : 0));
