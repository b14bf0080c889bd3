package io.hypha.internal.resp;

import static io.hypha.internal.resp.Access.EXCLUSIVE;
import static io.hypha.internal.resp.Access.LOOSE_READ;
import static io.hypha.internal.resp.Access.WRITE;

import io.hypha.internal.command.Attempt;
import io.hypha.internal.command.CommandException;
import io.hypha.internal.command.Get;
import io.hypha.internal.command.KeyOperation;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.Measure;
import io.hypha.internal.command.Put;
import io.hypha.internal.command.PutAllIfAbsent;
import io.hypha.internal.command.Remove;
import io.hypha.internal.command.Results;
import io.hypha.internal.replication.Result;
import io.hypha.internal.ring.Slots;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Commands on several keys, which may lie in different ranges. If one part fails, they fail. */
final class MultiKeyCommands {
  static final List<Command> ALL =
      List.of(
          new Command("mget", -2, LOOSE_READ, MultiKeyCommands::mGet).withBulkyReply(),
          new Command("mset", -3, WRITE, MultiKeyCommands::mSet),
          new Command("msetnx", -3, WRITE, MultiKeyCommands::mSetNx),
          new Command("del", -2, WRITE, MultiKeyCommands::del),
          new Command("unlink", -2, WRITE, MultiKeyCommands::del),
          new Command("exists", -2, LOOSE_READ, MultiKeyCommands::exists),
          new Command("lcs", -3, EXCLUSIVE, Lcs::run));

  /** MSETNX is one record whatever its size, so it carries little more than one value may. */
  private static final int MSETNX_EXTRA_BYTES = 4 << 20;

  private MultiKeyCommands() {}

  private static void mGet(Request request, Call call) {
    call.await(
        runAll(call, request.rest().stream().map(Get::new).toList()).thenApply(Attempt::allReads),
        values -> call.answer(new Result.Many(values), Printer.VALUES));
  }

  private static void mSet(Request request, Call call) {
    call.await(runAll(call, puts(request, "mset")).thenApply(Attempt::allWrites), all -> call.ok());
  }

  private static void mSetNx(Request request, Call call) {
    List<Put> puts = puts(request, "msetnx");
    int slot = Slots.slotOf(request.key());
    if (puts.stream().anyMatch(put -> Slots.slotOf(put.key()) != slot)) {
      throw new ErrorReply("CROSSSLOT Keys in request don't hash to the same slot");
    }
    requireWithinLimits(call, puts);
    long limit = (long) call.bucket().policy().maxValueSize() + MSETNX_EXTRA_BYTES;
    if (request.weight() > limit) {
      throw new ErrorReply("ERR MSETNX is over the limit of " + limit + " bytes; set fewer keys");
    }
    call.submit(new PutAllIfAbsent(puts), Printer.INTEGER);
  }

  private static void del(Request request, Call call) {
    if (request.size() == 2) {
      call.submit(new Remove(request.key()), Printer.INTEGER);
      return;
    }
    call.await(
        runAll(call, request.rest().stream().map(Remove::new).toList())
            .thenApply(Attempt::allWrites),
        removed -> call.integer(removed.stream().mapToLong(Results::number).sum()));
  }

  private static void exists(Request request, Call call) {
    List<Measure> measures =
        request.rest().stream().map(key -> new Measure(key, Measure.Aspect.LENGTH)).toList();
    call.await(
        runAll(call, measures).thenApply(Attempt::allReads),
        lengths -> call.integer(lengths.stream().filter(Result.Int.class::isInstance).count()));
  }

  private static List<Put> puts(Request request, String command) {
    if (request.size() % 2 == 0) {
      throw ErrorReply.arity(command);
    }
    List<Put> puts = new ArrayList<>(request.size() / 2);
    for (int i = 1; i < request.size(); i += 2) {
      puts.add(new Put(request.bytes(i), request.bytes(i + 1), Lifetime.FOREVER));
    }
    return puts;
  }

  private static CompletableFuture<List<Attempt<Result>>> runAll(
      Call call, List<? extends KeyOperation> operations) {
    requireWithinLimits(call, operations);
    return call.bucket().runAll(operations, result -> result);
  }

  /** Checked before any part runs, so that one oversized value leaves nothing half done. */
  private static void requireWithinLimits(Call call, List<? extends KeyOperation> operations) {
    CommandException refusal = call.bucket().refusalOfAny(operations);
    if (refusal != null) {
      throw new ErrorReply("ERR " + refusal.getMessage());
    }
  }
}
