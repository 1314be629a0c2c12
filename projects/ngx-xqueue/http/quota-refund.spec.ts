import { HttpResponse } from '@angular/common/http';
import { makeStateKey, TransferState } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { of } from 'rxjs';
import { answer, setUpHttp } from './http.spec-helper';

describe('an answer from the transfer cache', () => {
  it('leaves nothing in flight against a shared quota', () => {
    const cache = (request, next) =>
      request.url === '/api/cached' ? of(new HttpResponse()) : next(request);
    const { get, getMany, sent, limits } = setUpHttp({ after: [cache] });
    TestBed.inject(TransferState).set(makeStateKey('cached'), 1);
    get('/api/0');
    answer(sent()[0], 200, { RateLimit: '"a";r=3;t=5' });
    get('/api/cached');
    expect(limits.remaining()).toBe(3);
    getMany(5);
    expect(sent().length).toBe(3);
  });
});
