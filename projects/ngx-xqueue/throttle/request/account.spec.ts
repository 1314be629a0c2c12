import { HttpHeaders } from '@angular/common/http';
import { accountOf } from './account';

describe("A request's account", () => {
  it('differs by each credential header, in any case, and is too short to show one', () => {
    const accounts = ['authorization', 'x-api-key', 'API-KEY'].flatMap((name) =>
      ['Bearer token-a', 'Bearer token-b'].map((token) =>
        accountOf(new Headers({ [name]: token })),
      ),
    );
    expect(new Set(accounts).size).toBe(6);
    for (const account of accounts) expect(account).toMatch(/^\w{1,7}$/);
  });

  it('is the same for HttpClient and fetch, whatever the other headers', () => {
    const ofHttpClient = accountOf(new HttpHeaders({ Authorization: 'a', Accept: 'text/plain' }));
    expect(ofHttpClient).toBe(accountOf(new Headers({ Authorization: 'a' })));
  });

  it('is undefined without credentials', () => {
    expect(accountOf(new Headers({ Accept: 'text/plain' }))).toBeUndefined();
  });
});
