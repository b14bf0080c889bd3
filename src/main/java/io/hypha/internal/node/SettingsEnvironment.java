package io.hypha.internal.node;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads settings from variables such as {@code HYPHA_REQUEST_TIMEOUT}. */
final class SettingsEnvironment {
  private static final String PREFIX = "HYPHA_";
  private static final Set<String> OF_LAUNCHER = Set.of("HYPHA_JAVA_OPTS", "HYPHA_CLASSPATH");
  private static final Pattern OF_BUCKET =
      Pattern.compile("HYPHA_BUCKETS_(.+?)_(MAX_VALUE_SIZE|MIN_REPLICAS|[^_]+)");

  // Kubernetes describes every service of a namespace in variables named after it. One called
  // hypha-resp even sets HYPHA_RESP_PORT, and only the value, a URL, tells that from our own.
  private static final Pattern SERVICE_LINK =
      Pattern.compile(
          "\\w*_SERVICE_(HOST|PORT\\w*)=.*|\\w*_PORT_\\d+_(TCP|UDP|SCTP)\\w*=.*"
              + "|\\w*_PORT=(tcp|udp|sctp)://.*");

  private SettingsEnvironment() {}

  /**
   * Picks out the settings. A variable cannot spell a bucket's case or punctuation, so it means the
   * bucket among {@code declared} that it could spell, or else its name in lower case.
   */
  static List<Setting> read(Map<String, String> variables, Collection<String> declared) {
    List<Setting> settings = new ArrayList<>();
    new TreeMap<>(variables)
        .forEach(
            (name, value) -> {
              if (name.startsWith(PREFIX)
                  && !OF_LAUNCHER.contains(name)
                  && !SERVICE_LINK.matcher(name + "=" + value).matches()) {
                settings.add(new Setting(keyOf(name, declared), value, name));
              }
            });
    return settings;
  }

  private static String keyOf(String variable, Collection<String> declared) {
    String bucket = bucketOf(variable, declared);
    return SettingKeys.all(bucket)
        .filter(key -> variableOf(key).equals(variable))
        .findFirst()
        .orElseThrow(
            () ->
                SettingKeys.unknown(
                    variable, "the environment", bucket, SettingsEnvironment::variableOf));
  }

  private static String bucketOf(String variable, Collection<String> declared) {
    Matcher matcher = OF_BUCKET.matcher(variable);
    if (!matcher.matches()) {
      return "NAME";
    }
    String spelt = matcher.group(1);
    List<String> matching =
        declared.stream().filter(name -> variableOf(name).equals(PREFIX + spelt)).toList();
    if (matching.size() > 1) {
      throw new SettingsException(
          variable + " could mean any of the buckets " + matching + "; use --set instead");
    }
    return matching.isEmpty() ? spelt.toLowerCase(Locale.ROOT) : matching.get(0);
  }

  private static String variableOf(String key) {
    return PREFIX + key.toUpperCase(Locale.ROOT).replaceAll("[^A-Z0-9]", "_");
  }
}
