package io.hypha.internal.cli;

import io.hypha.ConflictResolver;
import io.hypha.internal.node.SettingsLoader;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that {@code dev} and {@code server} share. The loader alone checks their values. */
final class SettingsOptions {
  private final Map<String, String> flags = new LinkedHashMap<>();

  @Option(names = "--config", paramLabel = "FILE", description = "A HOCON file of settings.")
  private @Nullable Path config;

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "Any setting of docs/settings.md. May be repeated.")
  private Map<String, String> pairs = new LinkedHashMap<>();

  @Option(
      names = "--resp-port",
      paramLabel = "PORT",
      description = "The port for Redis clients, or off. Default: 6379.")
  void respPort(String port) {
    flag("resp-port", port);
  }

  @Option(
      names = "--http-port",
      paramLabel = "PORT",
      description = "The port for HTTP, or off. Default: 8080.")
  void httpPort(String port) {
    flag("http-port", port);
  }

  @Option(
      names = "--cluster-port",
      paramLabel = "PORT",
      description = "The port for peers, who also use the one 100 above it. Default: 7355.")
  void clusterPort(String port) {
    flag("cluster-port", port);
  }

  /** Notes a flag that is named after its setting. */
  void flag(String key, String value) {
    flags.put(key, value);
  }

  SettingsLoader loader() {
    SettingsLoader loader =
        new SettingsLoader()
            .resolversAre(ConflictResolver.class, resolver -> resolver::resolve)
            .environment(System.getenv());
    if (config != null) {
      loader.file(config);
    }
    pairs.forEach(loader::set);
    flags.forEach((key, value) -> loader.set(key, value, "--" + key));
    return loader;
  }
}
