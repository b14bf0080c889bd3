package io.hypha;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.function.Function;

/**
 * Makes one value of those that were written concurrently to a key of an available bucket. Give
 * every node the same one: through {@link Hypha.Builder#resolver}, or by naming a public class with
 * a public constructor without parameters in the setting {@code buckets.NAME.resolver}.
 *
 * <p>Its result is not stored. It runs on the node's event loops, several at once, at each read of
 * such a key until the next write. So it must be quick, never block or call Hypha, and always give
 * the same result for the same arguments.
 *
 * <p>If it throws, or returns null or more than the bucket's {@code max-value-size}, the node logs
 * that and the command fails, as with {@link UnavailableException}. The key keeps its values, and
 * can still be put, removed, or read through {@link Bucket#siblings}.
 */
@FunctionalInterface
public interface ConflictResolver {
  /**
   * Returns the value that readers see. The arrays are copies.
   *
   * @param values two or more, the latest first. Those older than a concurrent delete or expiry are
   *     left out.
   */
  byte[] resolve(byte[] key, List<byte[]> values);

  /** A resolver of decoded values. Here the codec runs on the event loops too. */
  static <V> ConflictResolver of(Codec<V> codec, Function<List<V>, V> merge) {
    requireNonNull(codec, "codec");
    requireNonNull(merge, "merge");
    return (key, values) ->
        codec.encode(
            requireNonNull(
                merge.apply(values.stream().map(codec::decode).toList()),
                "the merged value is null"));
  }
}
