package io.hypha.internal.link;

import java.util.function.Consumer;

/**
 * Lends the links to the control plane, for when Pekko's own connection to a peer is of no use. A
 * memo goes ahead of the messages that wait. It may be lost, and is never repeated. Safe on any
 * thread.
 */
public interface Memos {
  /** Sent by ordinal. */
  enum Topic {
    PULSE,
    LETTER
  }

  /** How a peer is linked. */
  enum Path {
    NONE,
    DIRECT,
    RELAYED
  }

  Path pathTo(Address clusterAddress);

  /** The caller must not change the array. */
  void send(Address clusterAddress, Topic topic, byte[] memo);

  /** Replaces the topic's reader. It is called on an event loop, and must not block. */
  void listen(Topic topic, Consumer<byte[]> reader);
}
