package io.hypha.internal.node;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.link.Address;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Builds {@link Settings} from layers. Strongest first, whatever the order of the calls: {@link
 * #set}, {@link #environment}, {@link #file}, the defaults. Every failure is a {@link
 * SettingsException}. Not thread-safe.
 */
public final class SettingsLoader {
  private static final int MAX_REPLICAS = 15;
  private static final int MAX_FOUNDERS = 256;
  private static final int MAX_RANGES = 4096;
  private static final int MAX_VIRTUAL_NODES = 4096;
  private static final int MAX_EVENT_LOOPS = 256;

  private final List<Setting> defaults = new ArrayList<>(SettingsFile.defaults());
  private final List<Setting> fromFile = new ArrayList<>();
  private final List<Setting> explicit = new ArrayList<>();
  private final Resolvers resolvers = new Resolvers();
  private Map<String, String> variables = Map.of();

  /** Sets a key, as {@code --set} does. The last call for a key wins. */
  public SettingsLoader set(String key, String value) {
    return set(key, value, "--set");
  }

  /** As {@link #set(String, String)}, with the name that errors give as the value's source. */
  public SettingsLoader set(String key, String value, String source) {
    explicit.add(known(new Setting(key.strip().replaceFirst("^hypha\\.", ""), value, source)));
    return this;
  }

  /** Names what a class in {@code buckets.NAME.resolver} must implement, and how to call it. */
  public <T> SettingsLoader resolversAre(Class<T> type, Function<T, Resolvers.Merge> adapt) {
    resolvers.expect(type, adapt);
    return this;
  }

  /** Sets {@code buckets.NAME.resolver} to an object. */
  public SettingsLoader resolver(String bucket, Resolvers.Merge merge, String source) {
    Setting setting =
        known(new Setting(SettingKeys.ofBucket(bucket, "resolver"), "an object", source));
    explicit.add(setting);
    resolvers.give(setting, merge);
    return this;
  }

  /** Replaces a default, so that every other layer still overrides it. */
  public SettingsLoader byDefault(String key, String value) {
    defaults.add(known(new Setting(key, value, "the defaults")));
    return this;
  }

  /** Takes the {@code HYPHA_} variables among these as settings. */
  public SettingsLoader environment(Map<String, String> variables) {
    this.variables = Map.copyOf(variables);
    return this;
  }

  /** Reads a HOCON file now. */
  public SettingsLoader file(Path file) {
    SettingsFile.read(file).forEach(setting -> fromFile.add(known(setting)));
    return this;
  }

  /** Merges the layers and checks the result. It may block to look up the host's name. */
  public Settings load() {
    List<String> declaredBuckets =
        Stream.concat(fromFile.stream(), explicit.stream())
            .map(setting -> SettingKeys.bucketOf(setting.key()))
            .distinct()
            .toList();
    Map<String, Setting> merged = new TreeMap<>();
    Stream.of(defaults, fromFile, SettingsEnvironment.read(variables, declaredBuckets), explicit)
        .flatMap(List::stream)
        .forEach(setting -> merged.put(setting.key(), setting));
    return new Merged(merged, resolvers).settings();
  }

  /**
   * The largest power of two not above half the cores, which leaves the rest to everything else.
   */
  static int eventLoopsFor(int cores) {
    return Math.min(MAX_EVENT_LOOPS, Integer.highestOneBit(Math.max(1, cores / 2)));
  }

  private static Setting known(Setting setting) {
    if (!SettingKeys.exists(setting.key())) {
      throw SettingKeys.unknown(setting.key(), setting.source());
    }
    return setting;
  }

  private record Merged(Map<String, Setting> all, Resolvers resolvers) {
    Settings settings() {
      NetworkSettings.requireDistinctPorts(get("cluster-port"), get("resp-port"), get("http-port"));
      Optional<NodeId> id = name(get("id")).map(NodeId::new);
      String host = NetworkSettings.host(get("host"), get("insecure"));
      List<Address> seeds = NetworkSettings.seeds(get("seeds"));
      int replicas = get("replicas").integer(1, MAX_REPLICAS);
      List<BucketPolicy> buckets = new BucketSettings(all, replicas).policies();
      return new Settings(
          id,
          host,
          NetworkSettings.advertise(get("advertise"), get("host"), seeds.isEmpty()),
          name(get("zone")).orElse(""),
          get("weight").number(0.01, 100),
          NetworkSettings.clientPort(get("resp-port")),
          NetworkSettings.clientPort(get("http-port")),
          NetworkSettings.clusterPort(get("cluster-port")),
          seeds,
          get("founders").text().isEmpty()
              ? OptionalInt.empty()
              : OptionalInt.of(get("founders").integer(1, MAX_FOUNDERS)),
          new Layout(
              get("ranges").powerOfTwo(MAX_RANGES),
              replicas,
              get("placement").choice(List.of(Layout.Strategy.values())),
              get("virtual-nodes").integer(1, MAX_VIRTUAL_NODES)),
          get("request-timeout").duration(),
          get("link-timeout").duration(),
          get("event-loops").is("auto")
              ? eventLoopsFor(Runtime.getRuntime().availableProcessors())
              : get("event-loops").powerOfTwo(MAX_EVENT_LOOPS),
          MovementSettings.rebalance(this::get),
          MovementSettings.transfer(this::get),
          HealingSettings.read(this::get),
          buckets,
          resolvers.of(buckets, all));
    }

    /** Zones travel where ids do, so they share the ids' alphabet. */
    private static Optional<String> name(Setting setting) {
      String expected = "1 to 128 letters, digits, dots, colons, dashes or underscores";
      return setting.text().isEmpty()
          ? Optional.empty()
          : Optional.of(setting.parse(NodeId::new, expected).name());
    }

    private Setting get(String key) {
      return requireNonNull(all.get(key), key);
    }
  }
}
