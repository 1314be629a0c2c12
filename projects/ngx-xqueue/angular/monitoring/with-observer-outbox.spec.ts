import { provideXQueue, withObserver } from 'ngx-xqueue';
import { useOutboxTabs } from '../../forms/outbox/outbox-tab.spec-helper';
import { NOTE, World } from '../../forms/record/devices.spec-helper';
import { until } from '../../testing/harness.spec-helper';

describe('withObserver and the outbox', () => {
  let events;
  const recording = () =>
    provideXQueue(withObserver(() => (event) => event.type === 'outbox' && events.push(event)));
  const heard = () => events.map(({ outcome, label, status }) => [outcome, label, status]);
  const answer = (request, status) => request.flush({ key: 's3cr3t' }, { status, statusText: '-' });

  beforeEach(() => (events = []));

  describe('for a request', () => {
    const browser = useOutboxTabs();

    for (const [outcome, status] of Object.entries({
      delivered: 200,
      parked: 422,
      conflict: 412,
    })) {
      it(`tells once that it is ${outcome}, and nothing of a passing failure`, async () => {
        const tab = browser.open({}, { providers: [recording()] });
        const url = '/api/notes/1?key=s3cr3t';
        const { id } = await tab.send('s3cr3t', { method: 'PUT', url, lane: url, ifMatch: '"1"' });
        answer(await tab.request(), 502);
        await tab.pass(5000);
        answer(await tab.request(), status);
        await until(() => events.length);
        expect(await tab.isQuiet()).toBeTrue();
        expect(events).toEqual([
          {
            type: 'outbox',
            at: jasmine.any(Number),
            outcome,
            id,
            label: 'PUT /api/notes/1',
            lane: '/api/notes/1',
            age: jasmine.any(Number),
            status,
          },
        ]);
      });
    }

    it('delivers although a listener throws, and the next listener hears of it', async () => {
      spyOn(console, 'error');
      const broken = withObserver(() => () => {
        throw new Error('Broken');
      });
      const tab = browser.open({}, { providers: [provideXQueue(broken), recording()] });
      await tab.send('a');
      answer(await tab.request(), 200);
      await tab.untilStates();
      expect(heard()).toEqual([['delivered', 'POST /api', 200]]);
    });
  });

  describe('for a record', () => {
    let world;
    beforeEach(() => (world = new World()));
    afterEach(() => world.end());

    it('tells of a conflict that needs the user, and of none that merges', async () => {
      const note = world.openTab('laptop', {}, [recording()]).edit();
      await note.reaches('saved');
      world.server.patch(NOTE, { title: 'Theirs' });
      note.type({ text: 'Merges' });
      await note.reaches('saved');
      world.server.patch(NOTE, { text: 'Theirs' });
      note.type({ text: 'Mine' });
      await note.reaches('conflict');
      await note.resolve('mine');
      await note.reaches('saved');
      expect(heard()).toEqual([
        ['delivered', 'PUT /notes/1', 200],
        ['conflict', 'PUT /notes/1', 412],
        ['delivered', 'PUT /notes/1', 200],
      ]);
    });
  });
});
