package io.hypha.internal.resp;

import static io.hypha.internal.resp.Access.READ;
import static io.hypha.internal.resp.Access.WRITE;

import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Expire;
import io.hypha.internal.command.Get;
import io.hypha.internal.command.Increment;
import io.hypha.internal.command.IncrementFloat;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.Measure;
import io.hypha.internal.command.Put;
import io.hypha.internal.command.Remove;
import io.hypha.internal.command.Results;
import io.hypha.internal.command.Slice;
import io.hypha.internal.command.Splice;
import io.hypha.internal.replication.Result;
import java.util.List;

/** Commands on one string or counter. */
final class StringCommands {
  static final List<Command> ALL =
      List.of(
          new Command("get", 2, READ, StringCommands::get).withBulkyReply(),
          new Command("getdel", 2, WRITE, StringCommands::getDel).withBulkyReply(),
          new Command("getex", -2, WRITE, StringCommands::getEx).withBulkyReply(),
          new Command("getset", 3, WRITE, StringCommands::getSet).withBulkyReply(),
          new Command("getrange", 4, READ, StringCommands::getRange).withBulkyReply(),
          new Command("substr", 4, READ, StringCommands::getRange).withBulkyReply(),
          new Command("set", -3, WRITE, StringCommands::set)
              .withBulkyReplyIf(WriteOptions::mayFetch),
          new Command("setnx", 3, WRITE, StringCommands::setNx),
          new Command("setex", 4, WRITE, (request, call) -> setEx(request, call, TimeForm.EX)),
          new Command("psetex", 4, WRITE, (request, call) -> setEx(request, call, TimeForm.PX)),
          new Command("setrange", 4, WRITE, StringCommands::setRange),
          new Command("append", 3, WRITE, StringCommands::append),
          new Command("strlen", 2, READ, StringCommands::strLen),
          new Command("type", 2, READ, StringCommands::type),
          new Command("incr", 2, WRITE, (request, call) -> add(request, call, 1)),
          new Command("decr", 2, WRITE, (request, call) -> add(request, call, -1)),
          new Command(
              "incrby", 3, WRITE, (request, call) -> add(request, call, request.integer(2))),
          new Command("decrby", 3, WRITE, StringCommands::decrBy),
          new Command("incrbyfloat", 3, WRITE, StringCommands::incrByFloat));

  private StringCommands() {}

  private static void get(Request request, Call call) {
    call.submit(new Get(request.key()), Printer.VALUE);
  }

  private static void getDel(Request request, Call call) {
    call.submit(new Remove(request.key(), Condition.ALWAYS, true), Printer.VALUE);
  }

  private static void getEx(Request request, Call call) {
    WriteOptions options = WriteOptions.ofGetEx(request);
    Lifetime lifetime;
    try {
      lifetime = options.lifetimeOr(Lifetime.KEEP);
    } catch (ErrorReply badTime) {
      // Redis looks for the key first, so a bad time is an error only if the key exists.
      call.submit(
          new Expire(request.key(), Lifetime.KEEP, 0, false),
          (out, exists) -> {
            if (Results.number(exists) == 1) {
              out.error(badTime.line());
            } else {
              out.nothing();
            }
          });
      return;
    }
    call.submit(new Expire(request.key(), lifetime, 0, true), Printer.VALUE);
  }

  private static void getSet(Request request, Call call) {
    Put put = new Put(request.key(), request.bytes(2), Lifetime.FOREVER, Condition.ALWAYS, true);
    call.submit(put, Printer.VALUE);
  }

  private static void getRange(Request request, Call call) {
    call.submit(new Slice(request.key(), request.integer(2), request.integer(3)), Printer.VALUE);
  }

  private static void set(Request request, Call call) {
    if (request.size() == 3) {
      call.submit(new Put(request.key(), request.bytes(2), Lifetime.FOREVER), Printer.OK);
      return;
    }
    WriteOptions options = WriteOptions.ofSet(request);
    Lifetime lifetime = options.lifetimeOr(Lifetime.FOREVER);
    call.submit(
        new Put(request.key(), request.bytes(2), lifetime, options.condition(), options.fetches()),
        options.fetches() ? Printer.VALUE : StringCommands::printOkIfWritten);
  }

  private static void printOkIfWritten(ReplyWriter out, Result version) {
    if (version instanceof Result.Int) {
      out.ok();
    } else {
      out.nothing();
    }
  }

  private static void setNx(Request request, Call call) {
    call.submit(
        new Put(request.key(), request.bytes(2), Lifetime.FOREVER, Condition.ABSENT),
        (out, version) -> out.integer(version instanceof Result.Int ? 1 : 0));
  }

  private static void setEx(Request request, Call call, TimeForm form) {
    call.submit(
        new Put(request.key(), request.bytes(3), form.readPositive(request, 2)), Printer.OK);
  }

  private static void setRange(Request request, Call call) {
    long offset = request.integer(2);
    if (offset < 0) {
      throw new ErrorReply("ERR offset is out of range");
    }
    call.submit(new Splice(request.key(), offset, request.bytes(3), limit(call)), Printer.INTEGER);
  }

  private static void append(Request request, Call call) {
    Splice splice = new Splice(request.key(), Splice.AT_END, request.bytes(2), limit(call));
    call.submit(splice, Printer.INTEGER);
  }

  private static void strLen(Request request, Call call) {
    call.submit(new Measure(request.key(), Measure.Aspect.LENGTH), Printer.INTEGER);
  }

  private static void type(Request request, Call call) {
    call.submit(
        new Measure(request.key(), Measure.Aspect.LENGTH),
        (out, length) -> out.status(length instanceof Result.Int ? "string" : "none"));
  }

  private static void decrBy(Request request, Call call) {
    long amount = request.integer(2);
    if (amount == Long.MIN_VALUE) {
      throw new ErrorReply("ERR decrement would overflow");
    }
    add(request, call, -amount);
  }

  private static void add(Request request, Call call, long delta) {
    call.submit(new Increment(request.key(), delta, limit(call)), Printer.INTEGER);
  }

  private static void incrByFloat(Request request, Call call) {
    call.submit(new IncrementFloat(request.key(), request.bytes(2), limit(call)), Printer.VALUE);
  }

  private static int limit(Call call) {
    return call.bucket().policy().maxValueSize();
  }
}
