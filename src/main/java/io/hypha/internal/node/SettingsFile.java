package io.hypha.internal.node;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigIncludeContext;
import com.typesafe.config.ConfigIncluder;
import com.typesafe.config.ConfigList;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigParseOptions;
import com.typesafe.config.ConfigValue;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.TreeMap;

/** Reads settings from HOCON: the defaults, or a user's file. */
final class SettingsFile {
  private static final String ROOT = "hypha";
  private static final int MAX_BYTES = 1 << 20;
  private static final int MAX_INCLUDE_DEPTH = 16;

  private SettingsFile() {}

  /** Neither the host's application.conf nor its system properties have a say in these. */
  static List<Setting> defaults() {
    Config reference =
        ConfigFactory.parseResources(SettingsFile.class.getClassLoader(), "reference.conf")
            .getConfig(ROOT);
    return SettingKeys.OF_NODE.stream()
        .map(key -> new Setting(key, text(reference.getValue(key)), "the defaults"))
        .toList();
  }

  static List<Setting> read(Path file) {
    ConfigObject root;
    try {
      root = parse(file, 0).resolve().root();
    } catch (ConfigException e) {
      throw new SettingsException("cannot read the settings in " + e.getMessage());
    }
    List<Setting> found = new ArrayList<>();
    new TreeMap<>(root).forEach((name, value) -> flatten(name, value, found));
    return found.stream().map(SettingsFile::belowRoot).toList();
  }

  private static Setting belowRoot(Setting setting) {
    if (!setting.key().startsWith(ROOT + ".")) {
      throw new SettingsException(
          "unknown setting %s (from %s); every setting belongs inside %s { ... }"
              .formatted(setting.key(), setting.source(), ROOT));
    }
    return new Setting(
        setting.key().substring(ROOT.length() + 1), setting.text(), setting.source());
  }

  private static void flatten(String path, ConfigValue value, List<Setting> found) {
    String source = value.origin().description();
    String buckets = ROOT + "." + SettingKeys.BUCKETS;
    if (!(value instanceof ConfigObject object)) {
      if (value.unwrapped() == null) {
        throw new Setting(path, "null", source).invalid("a value; leave it out for the default");
      }
      found.add(new Setting(path, text(value), source));
    } else if (!object.isEmpty()) {
      new TreeMap<>(object).forEach((name, child) -> flatten(path + "." + name, child, found));
    } else if (path.startsWith(buckets)) {
      // An empty block declares a bucket with the default policy.
      found.add(new Setting(path + ".mode", BucketSettings.MODE, source));
    } else if (!isBlock(path)) {
      found.add(new Setting(path, "{}", source));
    }
  }

  private static boolean isBlock(String path) {
    return path.equals(ROOT)
        || (path.startsWith(ROOT + ".") && SettingKeys.isBlock(path.substring(ROOT.length() + 1)));
  }

  private static String text(ConfigValue value) {
    return value instanceof ConfigList list
        ? list.stream().map(SettingsFile::text).collect(joining(","))
        // By way of a Config, a number keeps the digits that were written: an id of 007 stays so.
        : value instanceof ConfigObject || value.unwrapped() == null
            ? Objects.toString(value.unwrapped())
            : value.atKey("v").getString("v");
  }

  private static Config parse(Path file, int depth) {
    if (depth > MAX_INCLUDE_DEPTH) {
      throw unreadable(file, "it includes itself");
    }
    ConfigParseOptions options =
        ConfigParseOptions.defaults()
            .setOriginDescription(file.toString())
            .setIncluder(new Siblings(file, depth));
    return ConfigFactory.parseString(decode(file), options);
  }

  /** HOCON knows only UTF-8 and LF: with other line ends, a comment would swallow the file. */
  private static String decode(Path file) {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw unreadable(file, "there is no such file");
    } catch (AccessDeniedException e) {
      throw unreadable(file, "permission denied");
    } catch (IOException e) {
      throw unreadable(file, String.valueOf(e.getMessage()));
    }
    if (bytes.length > MAX_BYTES) {
      throw unreadable(file, "it is larger than 1 MiB");
    }
    int mark = bytes.length < 2 ? 0 : (bytes[0] & 0xff) << 8 | (bytes[1] & 0xff);
    String text = new String(bytes, mark == 0xfeff || mark == 0xfffe ? UTF_16 : UTF_8);
    if (text.indexOf('\0') >= 0) {
      throw unreadable(file, "it is not UTF-8 text; save it as UTF-8");
    }
    return text.replaceAll("\r\n?", "\n");
  }

  private static SettingsException unreadable(Path file, String reason) {
    return new SettingsException("cannot read the settings in " + file + ": " + reason);
  }

  /** Finds an included file beside the one that names it, and fails if it is missing. */
  private record Siblings(Path file, int depth) implements ConfigIncluder {
    @Override
    public ConfigIncluder withFallback(ConfigIncluder fallback) {
      return this;
    }

    @Override
    public ConfigObject include(ConfigIncludeContext context, String name) {
      return parse(file.resolveSibling(name), depth + 1).root();
    }
  }
}
