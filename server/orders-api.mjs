import { Router } from 'express';
import { problem } from './backstage.mjs';

const STOCK = 10;

/** Takes orders, and numbers them. */
export function ordersApi(backstage) {
  const orders = [];
  const isFilled = (text) => typeof text === 'string' && text.trim() !== '';

  function place({ body: { id, product, quantity, city } = {} }) {
    if (![id, product, city].every(isFilled) || !Number.isInteger(quantity) || quantity < 1) {
      return problem(422, 'An order needs an id, a product, a quantity and a city.');
    }
    if (backstage.switches.refusing && quantity > STOCK) {
      return problem(422, `Only ${STOCK} are in stock.`);
    }
    const order = { number: orders.length + 1, id, product, quantity, city };
    orders.push(order);
    return { status: 201, body: order, outcome: `Placed as order ${order.number}` };
  }

  const list = () => ({ status: 200, body: orders });
  return Router().get('/', backstage.route(list)).post('/', backstage.route(place));
}
