package io.hypha.internal.control;

import io.hypha.internal.link.Address;

/**
 * A letter on its way.
 *
 * @param from where an answer goes
 * @param number pairs an answer with its question
 */
record Envelope(long clusterId, Address from, Kind kind, long number, Letter letter) {
  enum Kind {
    NOTICE,
    QUESTION,
    ANSWER
  }
}
