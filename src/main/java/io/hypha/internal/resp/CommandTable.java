package io.hypha.internal.resp;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Every command, found by the bytes of its name in either case. */
final class CommandTable {
  static final List<Command> ALL =
      Stream.of(
              StringCommands.ALL,
              ExpiryCommands.ALL,
              MultiKeyCommands.ALL,
              BucketCommands.ALL,
              ConnectionCommands.ALL,
              ServerCommands.ALL)
          .flatMap(List::stream)
          .toList();

  private static final int MAX_NAME_LENGTH = 32;

  /** Open addressing, and sparse enough that most names are found at the first try. */
  private static final @Nullable Command[] SLOTS =
      new Command[Integer.highestOneBit(ALL.size()) * 16];

  static {
    for (Command command : ALL) {
      SLOTS[slotOf(command.name().getBytes(US_ASCII))] = command;
    }
  }

  private CommandTable() {}

  static @Nullable Command find(byte[] name) {
    return name.length > MAX_NAME_LENGTH ? null : SLOTS[slotOf(name)];
  }

  /** The slot that holds a name, or the empty one where it would go. */
  private static int slotOf(byte[] name) {
    int hash = 0;
    for (byte letter : name) {
      hash = 31 * hash + lowerCase(letter);
    }
    for (; ; hash++) {
      Command command = SLOTS[hash & (SLOTS.length - 1)];
      if (command == null || spells(name, command.name())) {
        return hash & (SLOTS.length - 1);
      }
    }
  }

  private static boolean spells(byte[] name, String known) {
    boolean same = name.length == known.length();
    for (int i = 0; same && i < name.length; i++) {
      same = lowerCase(name[i]) == known.charAt(i);
    }
    return same;
  }

  private static int lowerCase(byte letter) {
    return letter >= 'A' && letter <= 'Z' ? letter + ('a' - 'A') : letter;
  }
}
