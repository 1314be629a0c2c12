import { until, watch } from '../../testing/harness.spec-helper';
import { HANGS, useSite } from '../site.spec-helper';

describe('XOutbox, with entries that wait:', () => {
  let site;
  useSite((made) => (site = made));

  const open = () => site.openTab({ outbox: {} });
  const untilStates = (tab, ...states) => site.until(() => `${tab.states()}` === `${states}`);
  const edit = (tab, text) => tab.put(text, { replaces: 'n' });
  const pendingIn = async (tab, lane) => (await tab.outbox.pending(lane)).map(({ body }) => body);

  /** Stops the default lane behind an entry that waits for a sign-in. */
  async function stopLane(tab) {
    site.answer = () => ({ status: 401 });
    await tab.put('first');
    await untilStates(tab, 'unauthorized');
  }

  async function drain(tab) {
    site.answerWith();
    tab.outbox.resume();
    await untilStates(tab);
    return site.bodies.filter((body) => body !== 'first');
  }

  it('is ready once it lists what the last page stored, at its last moment too', async () => {
    const first = await open();
    await stopLane(first);
    first.put('last');
    first.close();
    const tab = await open();
    expect(tab.outbox.ready()).toBe(false);
    await site.until(() => tab.outbox.ready());
    expect(tab.states().length).toBe(2);
  });

  it('is ready once storage works, if the first reading has failed', async () => {
    const opening = spyOn(IDBFactory.prototype, 'open').and.throwError('Storage is busy');
    site.answer = () => HANGS;
    const tab = await open();
    tab.tick();
    await until(() => tab.outbox.error());
    expect(tab.outbox.ready()).toBe(false);
    opening.and.callThrough();
    await tab.put('text');
    await until(() => tab.outbox.ready());
    expect([tab.states().length, tab.outbox.error()]).toEqual([1, undefined]);
  });

  it("gives the owner's pending requests of a lane, even before they are stored", async () => {
    site.answer = () => HANGS;
    const tab = await open();
    tab.put({ text: 'a' }, { lane: 'n', ifMatch: '"1"' });
    tab.put('elsewhere');
    tab.put({ text: 'b' }, { lane: 'n' });
    expect(await tab.outbox.pending('n')).toEqual([
      jasmine.objectContaining({ method: 'PUT', url: '/n', body: { text: 'a' }, ifMatch: '"1"' }),
      jasmine.objectContaining({ body: { text: 'b' } }),
    ]);
    expect(await pendingIn(tab)).toEqual(['elsewhere']);
    tab.signIn('bob');
    expect(await pendingIn(tab, 'n')).toEqual([]);
    await expectAsync(tab.outbox.pending(7)).toBeRejectedWithError(TypeError, /lane must be/);
  });

  it("replaces its own tab's edit, and never that of another open tab", async () => {
    const [a, b] = [await open(), await open()];
    await stopLane(a);
    await untilStates(b, 'unauthorized');
    await edit(a, 'A');
    await untilStates(b, 'unauthorized', 'waiting');
    await edit(b, 'B1');
    await edit(b, 'B2');
    expect(await drain(a)).toEqual(['A', 'B2']);
  });

  it('replaces the edit of a page that has closed', async () => {
    const first = await open();
    await stopLane(first);
    await edit(first, 'old');
    first.close();
    const tab = await open();
    await edit(tab, 'new');
    expect(await drain(tab)).toEqual(['new']);
  });

  for (const moment of ['after', 'before']) {
    it(`sends a correction that is made ${moment} the refusal arrives`, async () => {
      site.answerWith({ status: 422, time: 1000 });
      const tab = await open();
      const refused = watch((await edit(tab, 'bad')).delivered);
      await untilStates(tab, moment === 'after' ? 'parked' : 'sending');
      await edit(tab, 'good');
      await site.until(() => refused.value);
      expect([site.bodies, refused.value.status]).toEqual([['bad', 'good'], 'delivered']);
    });
  }
});
