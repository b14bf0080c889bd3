package io.hypha.internal.cli;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Spells the figures of a JSON reply for people. One that is not known is a dash. */
final class Text {
  private static final List<String> UNITS = List.of("KiB", "MiB", "GiB", "TiB");

  private Text() {}

  static String number(JsonNode figure) {
    return figure.isNumber() ? String.format(Locale.ROOT, "%,d", figure.asLong()) : "-";
  }

  /** Such as "1 key" or "1,200 keys". */
  static String count(JsonNode figure, String noun) {
    return number(figure) + " " + noun + (figure.asLong() == 1 ? "" : "s");
  }

  static String bytes(JsonNode figure) {
    if (!figure.isNumber()) {
      return "-";
    } else if (figure.asLong() < 1024) {
      return figure.asLong() + " B";
    }
    double size = figure.asDouble() / 1024;
    int unit = 0;
    for (; size >= 1024 && unit < UNITS.size() - 1; unit++) {
      size /= 1024;
    }
    return String.format(Locale.ROOT, "%.1f %s", size, UNITS.get(unit));
  }

  static String time(Duration time) {
    if (time.toHours() > 0) {
      return time.toHours() + "h " + time.toMinutesPart() + "m";
    } else if (time.toMinutes() > 0) {
      return time.toMinutes() + "m " + time.toSecondsPart() + "s";
    }
    int tenths = time.toMillisPart() / 100;
    return time.toSeconds() + (tenths == 0 ? "" : "." + tenths) + "s";
  }

  static List<String> ids(JsonNode array) {
    List<String> ids = new ArrayList<>();
    array.forEach(id -> ids.add(id.asText()));
    return ids;
  }

  static String list(JsonNode ids) {
    return ids.isEmpty() ? "none" : String.join(", ", ids(ids));
  }

  /** Lines up the cells of rows that all have the same length. */
  static List<String> table(List<List<String>> rows) {
    String format =
        IntStream.range(0, rows.get(0).size())
            .map(
                column ->
                    rows.stream().mapToInt(row -> row.get(column).length()).reduce(1, Math::max))
            .mapToObj(width -> "%-" + width + "s")
            .collect(joining("  "));
    return rows.stream().map(row -> format.formatted(row.toArray()).stripTrailing()).toList();
  }
}
