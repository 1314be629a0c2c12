/** How a message refers to a queue. */
export function queueLabel(name: string | undefined): string {
  return name ? `queue "${name}"` : 'the queue';
}
