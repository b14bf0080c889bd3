package io.hypha.bench;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * A client that writes or reads its keys in turn. No other client touches them, so every reply has
 * exactly one right form.
 */
final class Walk implements Script {
  enum Command {
    SET,
    GET
  }

  /** The keys from {@code from} up to {@code to}, and the last acknowledged version of each. */
  record Share(KeySpace space, int[] keys, int[] versions, int from, int to) {
    Share(KeySpace space, int[] keys) {
      this(space, keys, new int[keys.length], 0, keys.length);
    }

    int size() {
      return to - from;
    }

    /** Disjoint parts that keep their versions in this share's array. */
    List<Share> split(int parts) {
      IntUnaryOperator bound = part -> from + size() * part / parts;
      return IntStream.range(0, parts)
          .mapToObj(
              i -> new Share(space, keys, versions, bound.applyAsInt(i), bound.applyAsInt(i + 1)))
          .toList();
    }
  }

  private final Command command;
  private final Share share;
  private final long requests;
  private final long nanos;
  private long asked;
  private long began;
  private int toAsk;
  private int toCheck;

  private Walk(Command command, Share share, int first, long requests, long nanos) {
    this.command = command;
    this.share = share;
    this.requests = requests;
    this.nanos = nanos;
    toAsk = first;
    toCheck = first;
  }

  static Walk once(Command command, Share share) {
    return new Walk(command, share, share.from(), share.size(), Long.MAX_VALUE);
  }

  /** Goes round and round. The share must be no shorter than the pipeline. */
  static Walk lasting(Duration time, Command command, Share share, SplittableRandom random) {
    int first = random.nextInt(share.from(), share.to());
    return new Walk(command, share, first, Long.MAX_VALUE, time.toNanos());
  }

  @Override
  public boolean ask(ByteBuffer out, long now) {
    if (asked == 0) {
      began = now;
    }
    if (asked == requests || now - began >= nanos) {
      return false;
    }
    int key = share.keys()[toAsk];
    out.put(
        command == Command.SET
            ? share.space().set(key, share.versions()[toAsk] + 1)
            : share.space().get(key));
    asked++;
    toAsk = after(toAsk);
    return true;
  }

  @Override
  public void check(Reply reply, long now) {
    int key = share.keys()[toCheck];
    if (command == Command.SET) {
      if (!reply.isOk()) {
        throw wrong(key, reply, "+OK");
      }
      share.versions()[toCheck]++;
    } else {
      byte[] expected = share.space().value(key, share.versions()[toCheck]);
      if (!reply.is(expected)) {
        throw wrong(key, reply, "its last acknowledged value, " + Reply.printable(expected));
      }
    }
    toCheck = after(toCheck);
  }

  private int after(int index) {
    return index + 1 == share.to() ? share.from() : index + 1;
  }

  private RunFailure wrong(int key, Reply reply, String expected) {
    return new RunFailure(
        "%s %s was answered with %s instead of %s"
            .formatted(command, share.space().name(key), reply, expected));
  }
}
