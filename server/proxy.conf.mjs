// `ng serve` loads this file, which starts the demo's API in the same process, on a free port.
import express from 'express';
import { demoApi } from './demo-api.mjs';
import { listen } from './listen.mjs';

const { url } = await listen(express().use('/api', demoApi()));

export default { '/api': { target: url } };
