// Rides out a service that is down: says so, and tries again.

import { pause } from "./api.js";
import { fill, html, notice } from "./dom.js";

const RETRY_SECONDS = 2;

export function outageBanner(signal) {
  const node = html("div");

  async function persist(attempt) {
    for (;;) {
      try {
        const answer = await attempt();
        fill(node);
        return answer;
      } catch (error) {
        if (!error.passing) throw error;
        if (!node.hasChildNodes()) fill(node, notice("error", error.message, " This page keeps trying."));
        await pause(RETRY_SECONDS, signal);
      }
    }
  }

  return { node, persist };
}
