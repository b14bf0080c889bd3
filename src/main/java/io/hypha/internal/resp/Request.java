package io.hypha.internal.resp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.hypha.internal.command.Integers;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;

/**
 * A command's name, at index 0, and its arguments. A reader throws the {@link ErrorReply} that
 * Redis gives for an argument of the wrong form.
 *
 * @param weight roughly the heap that it takes
 */
record Request(byte[][] arguments, long weight) {
  /** What an argument weighs beyond its bytes. */
  static final int ARGUMENT_OVERHEAD = 32;

  private static final int MAX_EXCERPT = 128;

  int size() {
    return arguments.length;
  }

  byte[] bytes(int index) {
    return arguments[index];
  }

  byte[] key() {
    return arguments[1];
  }

  /** Every argument after the name. */
  List<byte[]> rest() {
    return Arrays.asList(arguments).subList(1, arguments.length);
  }

  /** A name or an option, in upper case. */
  String word(int index) {
    return text(index, MAX_EXCERPT).toUpperCase(Locale.ROOT);
  }

  /** The start of an argument, to quote in an error. */
  String excerpt(int index) {
    return excerpt(index, MAX_EXCERPT);
  }

  String excerpt(int index, int maxLength) {
    String text = text(index, maxLength);
    int nul = text.indexOf(0);
    return nul < 0 ? text : text.substring(0, nul);
  }

  String text(int index, int maxLength) {
    return new String(
        arguments[index], 0, Math.min(arguments[index].length, maxLength), ISO_8859_1);
  }

  OptionalLong tryInteger(int index) {
    return Integers.parse(arguments[index], 0, arguments[index].length);
  }

  long integer(int index) {
    return tryInteger(index).orElseThrow(() -> new ErrorReply("ERR " + Integers.NOT_AN_INTEGER));
  }

  /** The index of the value that must follow the option at this index. */
  int valueOf(int option) {
    if (option + 1 >= size()) {
      throw ErrorReply.syntax();
    }
    return option + 1;
  }

  /** An arity counts the name too. A negative one is a minimum. */
  void requireArity(String command, int arity) {
    if (arity >= 0 ? size() != arity : size() < -arity) {
      throw ErrorReply.arity(command);
    }
  }
}
