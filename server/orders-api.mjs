import { Router } from 'express';
import { problem, userOf } from './backstage.mjs';

const STOCK = 10;

/** Takes orders, and numbers them. */
export function ordersApi(backstage) {
  const orders = [];
  const isFilled = (text) => typeof text === 'string' && text.trim() !== '';

  function place(request) {
    const { id, product, quantity, city } = request.body ?? {};
    if (![id, product, city].every(isFilled) || !Number.isInteger(quantity) || quantity < 1) {
      return problem(422, 'An order needs an id, a product, a quantity and a city.');
    }
    if (backstage.switches.refusing && quantity > STOCK) {
      return problem(422, `Only ${STOCK} are in stock.`);
    }
    const order = { number: orders.length + 1, id, product, quantity, city };
    orders.push({ order, user: userOf(request) });
    return { status: 201, body: order, outcome: `Placed as order ${order.number}` };
  }

  function list(request) {
    const own = orders.filter(({ user }) => user === userOf(request));
    return { status: 200, body: own.map(({ order }) => order), isCacheable: true };
  }

  const blank = () => ({ status: 200, body: { product: '', quantity: 1, city: '' } });
  return Router()
    .get('/', backstage.route(list))
    .get('/new', backstage.route(blank))
    .post('/', backstage.route(place));
}
