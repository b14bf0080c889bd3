package io.hypha.internal.resp;

import static io.hypha.internal.resp.Access.EXCLUSIVE;

import io.hypha.internal.command.KeyPage;
import io.hypha.internal.command.Keyspace;
import io.hypha.internal.replication.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** Commands on all of a bucket's keys, across the cluster. */
final class BucketCommands {
  static final List<Command> ALL =
      List.of(
          new Command("scan", -2, EXCLUSIVE, BucketCommands::scan),
          new Command("keys", 2, EXCLUSIVE, BucketCommands::keys),
          new Command("dbsize", 1, EXCLUSIVE, BucketCommands::dbSize),
          new Command("flushdb", -1, EXCLUSIVE, BucketCommands::flushDb),
          new Command("flushall", -1, EXCLUSIVE, BucketCommands::flushAll));

  private static final int DEFAULT_COUNT = 10;
  private static final int MAX_CURSOR_LENGTH = 21;

  private BucketCommands() {}

  private static void scan(Request request, Call call) {
    long cursor = cursor(request);
    byte[] pattern = {'*'};
    long count = DEFAULT_COUNT;
    boolean strings = true;
    for (int at = 2; at < request.size(); at += 2) {
      int value = request.valueOf(at);
      switch (request.word(at)) {
        case "MATCH" -> pattern = request.bytes(value);
        case "COUNT" -> count = request.integer(value);
        case "TYPE" -> strings = request.word(value).equals("STRING");
        default -> throw ErrorReply.syntax();
      }
      if (count < 1) {
        throw ErrorReply.syntax();
      }
    }
    call.await(
        strings
            ? call.bucket().scanMatching(cursor, pattern, (int) Math.min(count, Integer.MAX_VALUE))
            : CompletableFuture.completedFuture(new KeyPage(List.of(), KeyPage.START)),
        page ->
            call.reply(
                out -> {
                  out.array(2);
                  out.bulk(Long.toString(page.cursor()));
                  print(out, page.keys());
                }));
  }

  private static long cursor(Request request) {
    String text = request.text(1, MAX_CURSOR_LENGTH);
    try {
      return text.startsWith("-") ? Long.parseLong(text) : Long.parseUnsignedLong(text);
    } catch (NumberFormatException e) {
      throw new ErrorReply("ERR invalid cursor");
    }
  }

  private static void keys(Request request, Call call) {
    new Listing(call, request.bytes(1)).continueFrom(KeyPage.START);
  }

  private static void dbSize(Request request, Call call) {
    call.await(call.bucket().size(), size -> call.integer(size.keys()));
  }

  private static void flushDb(Request request, Call call) {
    requireFlushMode(request);
    call.await(call.bucket().clear(), done -> call.ok());
  }

  private static void flushAll(Request request, Call call) {
    requireFlushMode(request);
    Level level = call.bucket().writeLevel();
    call.await(call.session().node().commands().clearAllBuckets(level), done -> call.ok());
  }

  /** The modes are the same here: a flush drops a range's table whole, in constant time. */
  private static void requireFlushMode(Request request) {
    if (request.size() > 2
        || (request.size() == 2 && !Set.of("SYNC", "ASYNC").contains(request.word(1)))) {
      throw ErrorReply.syntax();
    }
  }

  private static void print(ReplyWriter out, List<byte[]> keys) {
    out.array(keys.size());
    keys.forEach(out::bulk);
  }

  /** KEYS: a whole scan, which lets the loop serve others between pages. */
  private static final class Listing {
    private final Call call;
    private final byte[] pattern;
    private final List<byte[]> keys = new ArrayList<>();
    private long weight;

    Listing(Call call, byte[] pattern) {
      this.call = call;
      this.pattern = pattern;
    }

    void continueFrom(long cursor) {
      call.await(call.bucket().scanMatching(cursor, pattern, Integer.MAX_VALUE), this::add);
    }

    private void add(KeyPage page) {
      keys.addAll(page.keys());
      weight += page.keys().stream().mapToLong(key -> Request.ARGUMENT_OVERHEAD + key.length).sum();
      if (weight > Keyspace.MAX_REPLY_SIZE) {
        call.refuse("ERR too many keys match for one reply; use SCAN");
      } else if (page.isLast()) {
        call.reply(out -> print(out, keys));
      } else {
        call.connection().later(() -> continueFrom(page.cursor()));
      }
    }
  }
}
