package io.hypha.internal.node;

import static java.util.Comparator.comparingInt;

import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Which keys exist, and which one a misspelt key most likely meant. */
final class SettingKeys {
  static final String BUCKETS = "buckets.";

  static final List<String> OF_NODE =
      List.of(
          "id",
          "host",
          "advertise",
          "insecure",
          "zone",
          "weight",
          "resp-port",
          "http-port",
          "cluster-port",
          "seeds",
          "founders",
          "replicas",
          "ranges",
          "placement",
          "virtual-nodes",
          "request-timeout",
          "link-timeout",
          "event-loops",
          "replace-after",
          "accept-loss-after",
          "rebalance.automatic",
          "rebalance.check-interval",
          "rebalance.debounce",
          "rebalance.stall-timeout",
          "rebalance.reads",
          "rebalance.writes",
          "transfer.batch-keys",
          "transfer.batch-bytes",
          "transfer.batch-timeout",
          "transfer.concurrency",
          "transfer.throttle",
          "hints.lifetime",
          "hints.max-bytes",
          "hints.max-bytes-per-peer",
          "hints.replay-rate",
          "repair.interval",
          "repair.throttle",
          "tombstone-lifetime",
          "max-clock-skew");

  /** The last part of {@code buckets.NAME.*}. */
  static final List<String> OF_BUCKET =
      List.of(
          "mode",
          "conflicts",
          "resolver",
          "write",
          "read",
          "max-value-size",
          "min-replicas",
          "database");

  private SettingKeys() {}

  static boolean exists(String key) {
    return OF_NODE.contains(key)
        || (!bucketOf(key).isEmpty()
            && OF_BUCKET.contains(key.substring(key.lastIndexOf('.') + 1)));
  }

  /** Whether keys lie below this path, as they do below {@code transfer}. */
  static boolean isBlock(String path) {
    return BUCKETS.equals(path + ".")
        || OF_NODE.stream().anyMatch(key -> key.startsWith(path + "."));
  }

  static String ofBucket(String bucket, String field) {
    return BUCKETS + bucket + "." + field;
  }

  /** The NAME in {@code buckets.NAME.field}, which may hold dots; empty for any other key. */
  static String bucketOf(String key) {
    int end = key.lastIndexOf('.');
    return key.startsWith(BUCKETS) && end > BUCKETS.length()
        ? key.substring(BUCKETS.length(), end)
        : "";
  }

  /** Every key of the node and of one bucket. */
  static Stream<String> all(String bucket) {
    return Stream.concat(
        OF_NODE.stream(), OF_BUCKET.stream().map(field -> ofBucket(bucket, field)));
  }

  static SettingsException unknown(String key, String source) {
    String[] parts = key.split("\\.", -1);
    String bucket = bucketOf(key);
    if (bucket.isEmpty()) {
      bucket = parts.length > 2 ? parts[parts.length - 2] : "NAME";
    }
    return unknown(key, source, bucket, UnaryOperator.identity());
  }

  /** For a source that spells keys its own way, as the environment does. */
  static SettingsException unknown(
      String written, String source, String bucket, UnaryOperator<String> spelling) {
    String nearest =
        all(bucket).map(spelling).min(comparingInt(key -> slips(written, key))).orElseThrow();
    return new SettingsException(
        "unknown setting %s (from %s); the nearest valid one is %s"
            .formatted(written, source, nearest));
  }

  /** Whoever writes "throttle" has left out its block, which counts as one slip. */
  private static int slips(String written, String key) {
    String last = key.substring(key.lastIndexOf('.') + 1);
    return Math.min(distance(written, key), distance(written, last) + 1);
  }

  /**
   * The letters of either word that are not in their longest common subsequence. Unlike an edit
   * distance it does not favour short keys: "timeout" is nearer to "link-timeout" than to "host".
   */
  private static int distance(String written, String key) {
    String a = written.toLowerCase(Locale.ROOT).replace('_', '-');
    String b = key.toLowerCase(Locale.ROOT).replace('_', '-');
    int[] common = new int[b.length() + 1];
    for (int i = 0; i < a.length(); i++) {
      int[] previous = common.clone();
      for (int j = 0; j < b.length(); j++) {
        common[j + 1] =
            a.charAt(i) == b.charAt(j) ? previous[j] + 1 : Math.max(common[j], previous[j + 1]);
      }
    }
    return a.length() + b.length() - 2 * common[b.length()];
  }
}
