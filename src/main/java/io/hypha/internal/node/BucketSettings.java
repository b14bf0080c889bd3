package io.hypha.internal.node;

import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.replication.Level;
import io.hypha.internal.store.BucketId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;

/** Turns the keys under {@code buckets} into policies, and hands out the database numbers. */
final class BucketSettings {
  static final String MODE = "consistent";

  private static final String AVAILABLE = "available";
  private static final String LAST_WRITE_WINS = "last-write-wins";
  private static final String VERSION_VECTORS = "version-vectors";
  private static final int DATABASES = 16;
  private static final int MAX_VALUE_MEBIBYTES = 512;
  private static final List<Level> READS = List.of(Level.values());
  private static final List<Level> WRITES =
      Arrays.stream(Level.values()).filter(Level::appliesToWrites).toList();

  private final Map<String, Setting> settings;
  private final int replicas;

  BucketSettings(Map<String, Setting> settings, int replicas) {
    this.settings = settings;
    this.replicas = replicas;
  }

  List<BucketPolicy> policies() {
    List<String> numbered = new ArrayList<>(List.of(BucketPolicy.DEFAULT_NAME));
    for (int database = 1; database < DATABASES; database++) {
      numbered.add("db" + database);
    }
    Set<String> names = new LinkedHashSet<>(numbered);
    for (Setting setting : settings.values()) {
      String name = SettingKeys.bucketOf(setting.key());
      if (!name.isEmpty()) {
        setting.require(
            BucketPolicy.isValidName(name),
            "a bucket name of 1 to 64 letters, digits, dots, dashes or underscores");
        names.add(name);
      }
    }
    claimDatabases(names, numbered);
    return names.stream().map(name -> policy(name, numbered.indexOf(name))).toList();
  }

  /** A claim displaces the bucket that had the number; that one stays reachable by name. */
  private void claimDatabases(Set<String> names, List<String> numbered) {
    Map<Integer, Setting> claims = new HashMap<>();
    for (String name : names) {
      find(name, "database")
          .ifPresent(
              claim -> {
                int database =
                    name.equals(BucketPolicy.DEFAULT_NAME)
                        ? claim.integer(0, 0, "0, since database 0 is always the default bucket")
                        : claim.integer(1, DATABASES - 1);
                Setting rival = claims.put(database, claim);
                claim.require(rival == null, "a number of its own, but there is also " + rival);
                numbered.replaceAll(holder -> holder.equals(name) ? "" : holder);
                numbered.set(database, name);
              });
    }
  }

  private BucketPolicy policy(String name, int database) {
    BucketPolicy defaults = BucketPolicy.named(name);
    return new BucketPolicy(
        name,
        mode(name),
        find(name, "write").map(level -> level.choice(WRITES)).orElse(defaults.write()),
        find(name, "read").map(level -> level.choice(READS)).orElse(defaults.read()),
        find(name, "max-value-size")
            .map(size -> size.size(MAX_VALUE_MEBIBYTES))
            .orElse(defaults.maxValueSize()),
        find(name, "min-replicas").map(this::minReplicas).orElse(defaults.minReplicas()),
        database < 0 ? OptionalInt.empty() : OptionalInt.of(database));
  }

  private BucketId.Mode mode(String name) {
    Optional<Setting> mode = find(name, "mode");
    Optional<Setting> conflicts = find(name, "conflicts");
    Optional<Setting> resolver = find(name, "resolver");
    mode.ifPresent(
        given -> given.require(given.is(MODE) || given.is(AVAILABLE), MODE + " or " + AVAILABLE));
    if (mode.filter(given -> given.is(AVAILABLE)).isEmpty()) {
      Optional<Setting> idle = resolver.or(() -> conflicts);
      if (idle.isPresent()) {
        throw idle.get()
            .invalid(
                "%s = available beside it, since a consistent bucket has no conflicts"
                    .formatted(SettingKeys.ofBucket(name, "mode")));
      }
      return BucketId.Mode.CONSISTENT;
    }
    if (conflicts.isEmpty()) {
      return resolver.isPresent() ? BucketId.Mode.SIBLINGS : BucketId.Mode.LAST_WRITE;
    }
    Setting policy = conflicts.get();
    if (policy.is(VERSION_VECTORS)) {
      return BucketId.Mode.SIBLINGS;
    } else if (resolver.isPresent()) {
      throw policy.invalid(
          VERSION_VECTORS + " or no such setting, since there is also " + resolver.get());
    }
    policy.require(
        policy.is(LAST_WRITE_WINS),
        "%s or %s; a resolver's class goes in %s"
            .formatted(LAST_WRITE_WINS, VERSION_VECTORS, SettingKeys.ofBucket(name, "resolver")));
    return BucketId.Mode.LAST_WRITE;
  }

  /** How the available buckets are declared, by name, in words that nodes can compare. */
  static Map<String, String> available(Settings settings) {
    Map<String, String> words = new HashMap<>();
    for (BucketPolicy bucket : settings.buckets()) {
      BucketId id = bucket.id();
      if (id.isAvailable()) {
        String policy = id.keepsSiblings() ? VERSION_VECTORS : LAST_WRITE_WINS;
        words.put(bucket.name(), settings.resolvers().containsKey(id) ? "resolver" : policy);
      }
    }
    return Map.copyOf(words);
  }

  private int minReplicas(Setting setting) {
    return setting.integer(1, replicas, "a whole number from 1 to replicas, which is " + replicas);
  }

  private Optional<Setting> find(String bucket, String field) {
    return Optional.ofNullable(settings.get(SettingKeys.ofBucket(bucket, field)));
  }
}
