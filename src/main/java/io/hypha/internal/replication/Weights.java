package io.hypha.internal.replication;

import io.hypha.internal.merge.Note;
import java.util.List;

/** Roughly how many bytes a message holds, for a link's back-pressure. */
final class Weights {
  private static final int OVERHEAD_BYTES = 64;

  private Weights() {}

  static long of(Message message) {
    return OVERHEAD_BYTES + payload(message);
  }

  static long of(Outcome outcome) {
    if (outcome instanceof Result.Found found) {
      return found.entry().packed().length;
    } else if (outcome instanceof Result.Bytes bytes) {
      return bytes.value().length;
    } else if (outcome instanceof Result.Many many) {
      return many.items().stream().mapToLong(item -> Long.BYTES + of(item)).sum();
    }
    return 0;
  }

  private static long payload(Message message) {
    if (message instanceof ToReplica.Append append) {
      return of(append.records());
    } else if (message instanceof ToOwner.Forward forward) {
      return forward.operation().weight();
    } else if (message instanceof Routing.Reply reply) {
      return of(reply.outcome());
    } else if (message instanceof ToReplica.Batch batch) {
      return batch.difference().bytes();
    } else if (message instanceof ToAvailable.Push push) {
      return push.notes().stream().mapToLong(Note::weight).sum();
    } else if (message instanceof ToAvailable.Compare compare) {
      return compare.keys().stream().mapToLong(key -> Long.BYTES + (long) key.length).sum();
    } else if (message instanceof ToAvailable.Versions versions) {
      return versions.versions().stream()
          .mapToLong(
              each -> each.entry() == null ? each.key().length : each.entry().packed().length)
          .sum();
    } else if (message instanceof ToRepair.Answer answer) {
      return answer.difference().bytes();
    } else if (message instanceof ToReplica.Report report) {
      return of(report.records());
    } else if (message instanceof Routing.Peek peek) {
      return peek.operation().weight();
    } else if (message instanceof Routing.Peeked peeked) {
      return of(peeked.outcome());
    }
    return 0;
  }

  private static long of(List<LogRecord> records) {
    long weight = 0;
    for (int i = 0; i < records.size(); i++) {
      weight += records.get(i).weight();
    }
    return weight;
  }
}
