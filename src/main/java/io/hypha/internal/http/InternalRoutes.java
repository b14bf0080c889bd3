package io.hypha.internal.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.node.Node;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import io.hypha.internal.store.Store;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.apache.pekko.http.javadsl.model.HttpResponse;

/**
 * The routes that show this node's own copies as they are stored, for diagnosis. They visit one
 * range at a time, so the event loops serve requests in between.
 */
final class InternalRoutes {
  private static final int MOST_RANGES = 4_096;
  private static final int MOST_KEYS = 1_000;
  private static final int MOST_KEY_BYTES = 1 << 20;

  /** The ranges of a request: from one index up to another. */
  private record Span(Chart chart, int from, int to) {}

  private record Root(long digest, int entries, int tombstones) {}

  private record Slice(List<Entry> entries, long next) {}

  private final Node node;

  InternalRoutes(Node node) {
    this.node = node;
  }

  List<Route> routes() {
    return List.of(route("/internal/merkle", Roots::new), route("/internal/keys", Listing::new));
  }

  private Route route(String path, BiFunction<Exchange, BucketPolicy, Page> page) {
    return Route.of(
        "GET",
        path,
        (exchange, matched) ->
            exchange
                .bucket(exchange.target().text("bucket").orElse(BucketPolicy.DEFAULT_NAME))
                .thenCompose(bucket -> page.apply(exchange, bucket.policy()).answer()),
        "bucket",
        "range",
        "cursor",
        "limit");
  }

  /** One reply, filled range by range. A cursor is a range's index above a cursor of its store. */
  private abstract class Page {
    final Exchange exchange;
    final Span span;
    final ArrayNode items;
    private final BucketId bucket;
    private final ObjectNode reply;

    Page(Exchange exchange, BucketPolicy policy, String field) {
      this.exchange = exchange;
      Chart chart = node.charter().orElseThrow(Problem::noCluster).chart();
      Optional<Integer> only =
          Options.number(exchange.target(), "range", 0, chart.rangeCount() - 1);
      span =
          new Span(chart, only.orElse(0), only.map(range -> range + 1).orElse(chart.rangeCount()));
      bucket = policy.id();
      reply = Json.object().put("node", node.self().id().name()).put("bucket", policy.name());
      items = reply.putArray(field);
    }

    abstract boolean isFull();

    /** Adds from one range, and returns where in it to go on, or {@link Store#START} at its end. */
    abstract CompletableFuture<Long> add(RangeId range, long from);

    CompletableFuture<HttpResponse> answer() {
      long cursor = Options.cursor(exchange.target()).orElse(span.from() * Store.END);
      if (cursor < span.from() * Store.END || cursor >= span.to() * Store.END) {
        throw Options.badCursor(Long.toString(cursor));
      }
      CompletableFuture<Long> filled = new CompletableFuture<>();
      fill(cursor, filled);
      return exchange
          .read(filled)
          .thenApply(
              next -> Json.reply(reply.put("cursor", isEnd(next) ? null : Long.toString(next))));
    }

    <T> CompletableFuture<T> inspect(RangeId range, Function<Store, T> reader) {
      return node.inspect(range, bucket, reader)
          .toCompletableFuture()
          .thenApplyAsync(found -> found, node.localSystem().executionContext());
    }

    private void fill(long cursor, CompletableFuture<Long> filled) {
      if (filled.isDone() || isEnd(cursor) || isFull()) {
        filled.complete(cursor);
        return;
      }
      int index = (int) (cursor / Store.END);
      var unused =
          add(new RangeId(index), cursor % Store.END)
              .thenAcceptAsync(
                  next ->
                      fill(index * Store.END + (next == Store.START ? Store.END : next), filled),
                  node.localSystem().executionContext())
              .exceptionally(
                  failure -> {
                    filled.completeExceptionally(failure);
                    return null;
                  });
    }

    private boolean isEnd(long cursor) {
      return cursor >= span.to() * Store.END;
    }
  }

  /** A store keeps its root current, so this reads no entry. */
  private final class Roots extends Page {
    private final int limit;

    Roots(Exchange exchange, BucketPolicy policy) {
      super(exchange, policy, "ranges");
      limit = Options.limit(exchange.target(), MOST_RANGES);
    }

    @Override
    boolean isFull() {
      return items.size() >= limit;
    }

    @Override
    CompletableFuture<Long> add(RangeId range, long from) {
      boolean holder = span.chart().seatsOf(range).holders().contains(node.self().id());
      return inspect(range, store -> new Root(store.digest(), store.size(), store.tombstones()))
          .thenApply(
              root -> {
                if (holder || root.entries() > 0) {
                  items
                      .addObject()
                      .put("range", range.index())
                      .put("holder", holder)
                      .put("digest", HexFormat.of().toHexDigits(root.digest()))
                      .put("entries", root.entries())
                      .put("tombstones", root.tombstones());
                }
                return Store.START;
              });
    }
  }

  private final class Listing extends Page {
    private final int limit;
    private long keyBytes;

    Listing(Exchange exchange, BucketPolicy policy) {
      super(exchange, policy, "keys");
      limit = Options.limit(exchange.target(), MOST_KEYS);
    }

    @Override
    boolean isFull() {
      return items.size() >= limit || keyBytes >= MOST_KEY_BYTES;
    }

    @Override
    CompletableFuture<Long> add(RangeId range, long from) {
      int wanted = limit - items.size();
      return inspect(range, store -> slice(store, from, wanted))
          .thenApply(
              slice -> {
                slice.entries().forEach(entry -> list(range, entry));
                return slice.next();
              });
    }

    private void list(RangeId range, Entry entry) {
      byte[] key = entry.key();
      if (!exchange.tryHold(key.length)) {
        throw Exchange.busy();
      }
      keyBytes += key.length;
      ObjectNode item =
          items.addObject().put("key", Target.encode(key)).put("range", range.index());
      describe(item, entry);
      if (entry.isBundle()) {
        ArrayNode siblings = item.putArray("siblings");
        entry.siblings().forEach(sibling -> describe(siblings.addObject(), sibling));
      }
    }
  }

  /** Entries are immutable, so the loop only collects them. */
  private static Slice slice(Store store, long from, int wanted) {
    List<Entry> entries = new ArrayList<>();
    long[] bytes = {0};
    long next =
        store.scan(
            from,
            entry -> {
              entries.add(entry);
              bytes[0] += entry.valueOffset();
              return entries.size() < wanted && bytes[0] < MOST_KEY_BYTES;
            });
    return new Slice(entries, next);
  }

  private static void describe(ObjectNode item, Entry entry) {
    Json.putAge(item, entry)
        .put("tombstone", entry.isTombstone())
        .put("bytes", entry.valueLength());
  }
}
