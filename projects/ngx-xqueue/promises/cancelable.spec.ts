import { CancelError, XCancelable } from 'ngx-xqueue/core';
import { never, uncaughtDuring } from '../testing/harness.spec-helper';

describe('XCancelable', () => {
  let handler;
  beforeEach(() => (handler = jasmine.createSpy('handler')));

  it('chains like a promise', async () => {
    expect(await new XCancelable((resolve) => resolve(1)).then((n) => n + 1)).toBe(2);
    expect(await new XCancelable((_, reject) => reject('no')).catch((error) => error)).toBe('no');
    await new XCancelable((resolve) => resolve()).finally(handler);
    expect(handler).toHaveBeenCalled();
  });

  it('runs its handlers once and rejects with the reason', async () => {
    const cancelable = new XCancelable((_, __, onCancel) => onCancel(handler));
    cancelable.cancel('Changed my mind');
    cancelable.cancel();
    const error = await cancelable.catch((error) => error);
    expect(error).toEqual(new CancelError('Changed my mind'));
    expect([error.isCanceled, cancelable.isCanceled, handler.calls.count()]).toEqual([
      true,
      true,
      1,
    ]);
  });

  it('runs at once a handler that comes after the cancellation', async () => {
    const cancelable = new XCancelable(async (_, __, onCancel) => {
      await null;
      onCancel(handler);
    });
    cancelable.cancel();
    await null;
    expect(handler).toHaveBeenCalled();
  });

  it('ignores cancel and new handlers once it has settled', async () => {
    const cancelable = new XCancelable(
      (resolve, _, onCancel) => (resolve('done'), onCancel(handler)),
    );
    cancelable.cancel();
    expect([await cancelable, cancelable.isCanceled, handler.calls.any()]).toEqual([
      'done',
      false,
      false,
    ]);
  });

  it('lets a handler resolve it when shouldReject is false', async () => {
    const cancelable = new XCancelable((resolve, _, onCancel) => {
      onCancel.shouldReject = false;
      onCancel(() => resolve('partial'));
    });
    cancelable.cancel();
    expect(await cancelable).toBe('partial');
  });

  it('wraps a function, which stays cancelable while it runs', async () => {
    const load = XCancelable.fn(async (url, onCancel) => (onCancel(() => handler(url)), never()));
    const loading = load('/a');
    loading.cancel();
    await expectAsync(loading).toBeRejectedWithError(CancelError);
    expect(handler).toHaveBeenCalledWith('/a');
  });

  it('rejects when an async executor throws', async () => {
    await expectAsync(new XCancelable(() => Promise.reject('broken'))).toBeRejectedWith('broken');
  });

  it('reports a handler that throws and runs the rest, but does not report the cancellation', async () => {
    const error = new Error('in a handler');
    const errors = await uncaughtDuring(() =>
      new XCancelable((_, __, onCancel) => {
        onCancel(jasmine.createSpy().and.throwError(error));
        onCancel(handler);
      }).cancel(),
    );
    expect([errors, handler.calls.count()]).toEqual([[error], 1]);
  });
});
