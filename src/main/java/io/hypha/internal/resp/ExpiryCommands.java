package io.hypha.internal.resp;

import static io.hypha.internal.resp.Access.READ;
import static io.hypha.internal.resp.Access.WRITE;

import io.hypha.internal.command.Expire;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.Measure;
import io.hypha.internal.replication.Result;
import java.util.List;

/** Commands that set or report a key's deadline. */
final class ExpiryCommands {
  private static final long NO_SUCH_KEY = -2;

  static final List<Command> ALL =
      List.of(
          new Command("expire", -3, WRITE, expire(TimeForm.EX)),
          new Command("pexpire", -3, WRITE, expire(TimeForm.PX)),
          new Command("expireat", -3, WRITE, expire(TimeForm.EXAT)),
          new Command("pexpireat", -3, WRITE, expire(TimeForm.PXAT)),
          new Command("persist", 2, WRITE, ExpiryCommands::persist),
          new Command("ttl", 2, READ, report(Measure.Aspect.TIME_LEFT, 1_000)),
          new Command("pttl", 2, READ, report(Measure.Aspect.TIME_LEFT, 1)),
          new Command("expiretime", 2, READ, report(Measure.Aspect.DEADLINE, 1_000)),
          new Command("pexpiretime", 2, READ, report(Measure.Aspect.DEADLINE, 1)));

  private ExpiryCommands() {}

  private static Command.Handler expire(TimeForm form) {
    return (request, call) -> {
      int guards = guards(request);
      call.submit(new Expire(request.key(), form.read(request, 2), guards, false), Printer.INTEGER);
    };
  }

  private static int guards(Request request) {
    int guards = 0;
    for (int i = 3; i < request.size(); i++) {
      guards |=
          switch (request.word(i)) {
            case "NX" -> Expire.IF_ENDLESS;
            case "XX" -> Expire.IF_EXPIRING;
            case "GT" -> Expire.IF_LATER;
            case "LT" -> Expire.IF_SOONER;
            default -> throw new ErrorReply("ERR Unsupported option " + request.excerpt(i));
          };
    }
    if ((guards & Expire.IF_ENDLESS) != 0 && guards != Expire.IF_ENDLESS) {
      throw new ErrorReply("ERR NX and XX, GT or LT options at the same time are not compatible");
    } else if ((guards & Expire.IF_LATER) != 0 && (guards & Expire.IF_SOONER) != 0) {
      throw new ErrorReply("ERR GT and LT options at the same time are not compatible");
    }
    return guards;
  }

  private static void persist(Request request, Call call) {
    Expire persist = new Expire(request.key(), Lifetime.FOREVER, Expire.IF_EXPIRING, false);
    call.submit(persist, Printer.INTEGER);
  }

  private static Command.Handler report(Measure.Aspect aspect, long unitMillis) {
    Printer printer =
        (out, result) -> {
          long millis = result instanceof Result.Int time ? time.value() : NO_SUCH_KEY;
          out.integer(
              millis < 0 ? millis : Long.divideUnsigned(millis + unitMillis / 2, unitMillis));
        };
    return (request, call) -> call.submit(new Measure(request.key(), aspect), printer);
  }
}
