package io.hypha.internal.resp;

import io.hypha.internal.command.Attempt;
import io.hypha.internal.command.Slice;
import io.hypha.internal.replication.Result;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * The LCS command: the longest common subsequence of two values, with ties broken as in Redis.
 *
 * <p>It runs on the client's node, a few rows of the table at a time, so that neither an owner nor
 * this loop waits for it. Of the table it keeps two rows of lengths, and one bit for each cell.
 */
final class Lcs {
  static final int MAX_LENGTH = 1 << 20;
  static final int MAX_CELLS = 1 << 26;

  private static final int CELLS_PER_SLICE = 1 << 18;

  private record Options(
      boolean lengthOnly, boolean indexes, long minMatch, boolean matchLengths) {}

  /** A stretch that the values share, from these two indexes. */
  private record Match(int inFirst, int inSecond, int length) {}

  private final Call call;
  private final Options options;
  private final byte[] first;
  private final byte[] second;

  /** Set where the way back from a cell drops a byte of the first value, not of the second. */
  private final BitSet dropsFirst;

  private int[] above;
  private int[] row;
  private int rowsDone;

  private Lcs(Call call, Options options, byte[] first, byte[] second) {
    this.call = call;
    this.options = options;
    this.first = first;
    this.second = second;
    this.dropsFirst = new BitSet(first.length * second.length);
    this.above = new int[second.length + 1];
    this.row = new int[second.length + 1];
  }

  static void run(Request request, Call call) {
    Options options = options(request);
    // One byte over the limit shows that a value is too long, without carrying all of it here.
    List<Slice> values =
        List.of(
            new Slice(request.bytes(1), 0, MAX_LENGTH), new Slice(request.bytes(2), 0, MAX_LENGTH));
    call.await(
        call.bucket()
            .runAll(values, value -> ((Result.Bytes) value).value())
            .thenApply(Attempt::allReads),
        both -> {
          byte[] first = both.get(0);
          byte[] second = both.get(1);
          if (Math.max(first.length, second.length) > MAX_LENGTH
              || (long) first.length * second.length > MAX_CELLS) {
            throw new ErrorReply(
                "ERR LCS takes values of at most %d bytes, whose lengths multiply to at most %d"
                    .formatted(MAX_LENGTH, MAX_CELLS));
          }
          call.connection().later(new Lcs(call, options, first, second)::fillSlice);
        });
  }

  private static Options options(Request request) {
    boolean lengthOnly = false;
    boolean indexes = false;
    boolean matchLengths = false;
    long minMatch = 0;
    int at = 3;
    while (at < request.size()) {
      switch (request.word(at)) {
        case "LEN" -> lengthOnly = true;
        case "IDX" -> indexes = true;
        case "WITHMATCHLEN" -> matchLengths = true;
        case "MINMATCHLEN" -> minMatch = request.integer(request.valueOf(at++));
        default -> throw ErrorReply.syntax();
      }
      at++;
    }
    if (lengthOnly && indexes) {
      throw new ErrorReply("ERR If you want both the length and indexes, please just use IDX.");
    }
    return new Options(lengthOnly, indexes, minMatch, matchLengths);
  }

  private void fillSlice() {
    int end = Math.min(first.length, rowsDone + 1 + CELLS_PER_SLICE / (second.length + 1));
    for (; rowsDone < end; rowsDone++) {
      int[] spare = above;
      above = row;
      row = spare;
      for (int j = 0; j < second.length; j++) {
        if (first[rowsDone] == second[j]) {
          row[j + 1] = above[j] + 1;
        } else if (above[j + 1] > row[j]) {
          row[j + 1] = above[j + 1];
          dropsFirst.set(rowsDone * second.length + j);
        } else {
          row[j + 1] = row[j];
        }
      }
    }
    if (rowsDone < first.length) {
      call.connection().later(this::fillSlice);
    } else {
      call.reply(this::print);
    }
  }

  private void print(ReplyWriter out) {
    int length = row[second.length];
    if (options.lengthOnly()) {
      out.integer(length);
    } else if (options.indexes()) {
      out.map(2);
      out.bulk("matches");
      printMatches(out, matches().stream().filter(m -> m.length() >= options.minMatch()).toList());
      out.bulk("len");
      out.integer(length);
    } else {
      byte[] common = new byte[length];
      for (Match match : matches()) {
        length -= match.length();
        System.arraycopy(first, match.inFirst(), common, length, match.length());
      }
      out.bulk(common);
    }
  }

  private void printMatches(ReplyWriter out, List<Match> matches) {
    out.array(matches.size());
    for (Match match : matches) {
      out.array(options.matchLengths() ? 3 : 2);
      for (int start : new int[] {match.inFirst(), match.inSecond()}) {
        out.array(2);
        out.integer(start);
        out.integer(start + match.length() - 1L);
      }
      if (options.matchLengths()) {
        out.integer(match.length());
      }
    }
  }

  /** From the last to the first. */
  private List<Match> matches() {
    List<Match> matches = new ArrayList<>();
    int i = first.length - 1;
    int j = second.length - 1;
    while (i >= 0 && j >= 0) {
      int end = i;
      while (i >= 0 && j >= 0 && first[i] == second[j]) {
        i--;
        j--;
      }
      if (i < end) {
        matches.add(new Match(i + 1, j + 1, end - i));
      } else if (dropsFirst.get(i * second.length + j)) {
        i--;
      } else {
        j--;
      }
    }
    return matches;
  }
}
