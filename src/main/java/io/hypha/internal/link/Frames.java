package io.hypha.internal.link;

/**
 * What follows the handshake on a link: messages, and signals between the two ends themselves.
 *
 * <pre>
 * message = length:4 range:2 payload     the length counts the range and the payload
 * memo    = length:4 ffff topic:1 bytes
 * signal  = a negative length, alone
 * </pre>
 */
final class Frames {
  static final int LENGTH_BYTES = 4;
  static final int RANGE_BYTES = 2;
  static final int MAX_LENGTH = 1 << 30;

  /** In the place of a range, of which there are far fewer. */
  static final int MEMO = 0xffff;

  /** The sender is alive. */
  static final int PING = -1;

  /** The sender is shutting down. */
  static final int FAREWELL = -2;

  /** Answers a farewell, behind all that the sender had sent when it heard. */
  static final int HEARD = -3;

  /** The sender's last frame. */
  static final int END = -4;

  /** The sender's last frame on this connection. The rest follow on the one that is held ready. */
  static final int MOVED = -5;

  private Frames() {}
}
