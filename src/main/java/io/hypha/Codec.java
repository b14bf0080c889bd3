package io.hypha;

/**
 * Turns keys or values into the bytes that the cluster holds, and back. {@link Codecs} has the
 * usual ones.
 *
 * <p>A codec must be safe on several threads at once. It never runs on an event loop, and what it
 * throws reaches the caller as it is. A codec for keys must give equal keys the same bytes, in
 * every process.
 */
public interface Codec<T> {
  /** The bytes of a value. Hypha copies them, so the array may be the value's own. */
  byte[] encode(T value);

  /** The value of these bytes, never null. The array is the codec's to keep. */
  T decode(byte[] bytes);
}
