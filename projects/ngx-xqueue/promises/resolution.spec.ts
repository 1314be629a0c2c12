import { XCancelable } from 'ngx-xqueue/core';

describe('resolving an XCancelable', () => {
  const resolveLater = (valueOf) => {
    const cancelable = new XCancelable(
      (resolve) => void setTimeout(() => resolve(valueOf(cancelable))),
    );
    return cancelable;
  };

  it('rejects if the `then` getter throws, in the executor or later', async () => {
    const hostile = {
      get then() {
        throw new Error('no then');
      },
    };
    await expectAsync(new XCancelable((resolve) => resolve(hostile))).toBeRejectedWithError(
      'no then',
    );
    await expectAsync(resolveLater(() => hostile)).toBeRejectedWithError('no then');
  });

  it('rejects if it is resolved with itself', async () => {
    await expectAsync(resolveLater((itself) => itself)).toBeRejectedWithError(TypeError);
  });
});
