package io.hypha.internal.resp;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;

/**
 * Seeded commands over a few keys, rich in boundary numbers and bad arguments. Their replies do not
 * depend on timing: deadlines are long past or far ahead, and only absolute ones are compared.
 */
final class RandomCommands {
  private static final List<String> SHAPES =
      List.of(
          "GET k",
          "GET k",
          "SET k v",
          "SET k v",
          "SET k n",
          "SET k v o",
          "SET k n o o",
          "SET k v o o o",
          "SETNX k v",
          "GETSET k v",
          "GETDEL k",
          "GETEX k",
          "GETEX k o",
          "GETEX k o o",
          "APPEND k v",
          "STRLEN k",
          "GETRANGE k n n",
          "GETRANGE k i i",
          "SUBSTR k i i",
          "SETRANGE k i v",
          "INCR k",
          "DECR k",
          "INCRBY k n",
          "DECRBY k n",
          "INCRBYFLOAT k f",
          "INCRBYFLOAT k n",
          "SET k f",
          "MGET k k k",
          "MSET k v k n",
          "MSETNX s v s v",
          "DEL k",
          "DEL k k",
          "UNLINK k k",
          "EXISTS k",
          "EXISTS k k k",
          "TYPE k",
          "EXPIREAT k t",
          "PEXPIREAT k t",
          "EXPIREAT k t g",
          "PEXPIREAT k t g g",
          "PERSIST k",
          "EXPIRETIME k",
          "PEXPIRETIME k",
          "LCS k k",
          "LCS k k l",
          "LCS k k IDX l l",
          "KEYS p",
          "ECHO v",
          "SELECT d");

  private static final List<String> NUMBERS =
      List.of(
          "0",
          "1",
          "-1",
          "7",
          "-0",
          "01",
          "+1",
          "",
          " 1",
          "1.5",
          "x",
          "2147483648",
          "9223372036854775807",
          "9223372036854775806",
          "-9223372036854775808",
          "9223372036854775808");

  private static final List<String> FLOATS =
      List.of(
          "0.1",
          "-0.3",
          "1e3",
          "1.5E-7",
          ".5",
          "5.",
          "1e",
          "inf",
          "-Infinity",
          "nan",
          "0x1p-2",
          "1e30",
          "1e-30",
          "1e4932",
          "1e5000",
          "1e-4940",
          "1e-5000",
          "0e99999",
          "1_0",
          "1 ");

  private static final List<String> TIMES =
      List.of(
          "0",
          "-5",
          "1",
          "x",
          "8000000000000",
          "8000000000499",
          "9000000000500",
          "9223372036854775",
          "9223372036854776",
          "-9223372036854775808");

  private final Random random;

  RandomCommands(long seed) {
    random = new Random(seed);
  }

  List<String> next() {
    List<String> words = new ArrayList<>();
    for (String part : pick(SHAPES).split(" ", -1)) {
      words.addAll(expand(part));
    }
    if (random.nextInt(40) == 0) {
      words.set(0, words.get(0).toLowerCase(Locale.ROOT));
      words.remove(words.size() - 1);
    }
    return words;
  }

  private List<String> expand(String part) {
    return switch (part) {
      case "k" -> List.of(pick(List.of("a", "b", "ab", "{s}1", "{s}2", "\0\u00ff\r\n")));
      case "s" -> List.of("{s}" + random.nextInt(3));
      case "v" -> List.of(text("abc1", 12));
      case "p" -> List.of(text("ab*?[]^-\\s", 5));
      case "n" -> List.of(pick(NUMBERS));
      case "i" -> List.of("" + (random.nextInt(30) - 15));
      case "d" -> List.of(pick(List.of("0", "0", "15", "16", "-1", "x")));
      case "f" -> List.of(random.nextBoolean() ? pick(FLOATS) : "" + random.nextGaussian() * 1e4);
      case "t" -> List.of(pick(TIMES));
      case "g" -> List.of(pick(List.of("NX", "xx", "GT", "lt", "what")));
      case "l" ->
          pick(List.of(List.of("LEN"), List.of("withmatchlen"), List.of("MINMATCHLEN", "2")));
      case "o" ->
          random.nextInt(3) == 0
              ? List.of(pick(List.of("EXAT", "pxat")), pick(TIMES))
              : List.of(pick(List.of("NX", "xx", "GET", "KEEPTTL", "PERSIST", "EX")));
      default -> List.of(part);
    };
  }

  private String text(String alphabet, int maxLength) {
    StringBuilder text = new StringBuilder();
    random
        .ints(random.nextInt(maxLength + 1), 0, alphabet.length())
        .forEach(i -> text.append(alphabet.charAt(i)));
    return text.toString();
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
