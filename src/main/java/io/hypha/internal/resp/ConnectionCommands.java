package io.hypha.internal.resp;

import static io.hypha.internal.resp.Access.EXCLUSIVE;
import static io.hypha.internal.resp.Access.LOCAL;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.hypha.internal.command.Keyspace;
import io.hypha.internal.replication.Level;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** Commands that set up, probe or end the connection. */
final class ConnectionCommands {
  static final List<Command> ALL =
      List.of(
          new Command("ping", -1, LOCAL, ConnectionCommands::ping),
          new Command("echo", 2, LOCAL, ConnectionCommands::echo),
          new Command("hello", -1, LOCAL, ConnectionCommands::hello),
          new Command("select", 2, LOCAL, ConnectionCommands::select),
          new Command("quit", -1, LOCAL, ConnectionCommands::quit),
          new Command("client", -2, LOCAL, ClientCommand::run).withBulkyReply(),
          new Command("hypha.bucket", 2, EXCLUSIVE, ConnectionCommands::bucket),
          new Command("hypha.consistency", 3, LOCAL, ConnectionCommands::consistency),
          new Command("post", -1, LOCAL, ConnectionCommands::refuseHttp),
          new Command("host:", -1, LOCAL, ConnectionCommands::refuseHttp));

  private ConnectionCommands() {}

  private static void ping(Request request, Call call) {
    switch (request.size()) {
      case 1 -> call.reply(out -> out.status("PONG"));
      case 2 -> echo(request, call);
      default -> throw ErrorReply.arity("ping");
    }
  }

  private static void echo(Request request, Call call) {
    call.reply(out -> out.bulk(request.bytes(1)));
  }

  private static void hello(Request request, Call call) {
    Session session = call.session();
    int protocol = request.size() == 1 ? session.protocol() : protocol(request);
    String name = session.label(ClientCommand.NAME);
    int at = 2;
    while (at < request.size()) {
      if (request.word(at).equals("AUTH") && at + 2 < request.size()) {
        // As in a Redis that has no password, the default user is let in whatever it gives.
        if (!Arrays.equals(request.bytes(at + 1), "default".getBytes(US_ASCII))) {
          throw new ErrorReply("WRONGPASS invalid username-password pair or user is disabled.");
        }
        at += 3;
      } else if (request.word(at).equals("SETNAME") && at + 1 < request.size()) {
        name = ClientCommand.name(request, at + 1);
        at += 2;
      } else {
        throw new ErrorReply("ERR Syntax error in HELLO option '" + request.excerpt(at) + "'");
      }
    }
    session.label(ClientCommand.NAME, name);
    session.useProtocol(protocol);
    call.reply(out -> greet(out, protocol, session.id()));
  }

  private static int protocol(Request request) {
    long version =
        request
            .tryInteger(1)
            .orElseThrow(
                () -> new ErrorReply("ERR Protocol version is not an integer or out of range"));
    if (version != 2 && version != 3) {
      throw new ErrorReply("NOPROTO unsupported protocol version");
    }
    return (int) version;
  }

  private static void greet(ReplyWriter out, int protocol, long id) {
    out.useProtocol(protocol);
    out.map(7);
    List.of("server", "redis", "version", ServerCommands.REDIS_VERSION, "proto").forEach(out::bulk);
    out.integer(protocol);
    out.bulk("id");
    out.integer(id);
    List.of("mode", "standalone", "role", "master", "modules").forEach(out::bulk);
    out.array(0);
  }

  private static void select(Request request, Call call) {
    long number = request.integer(1);
    if (number != (int) number) {
      throw new ErrorReply(
          "ERR value is out of range, value must between -2147483648 and 2147483647");
    }
    Keyspace bucket = call.session().node().commands().databases().get((int) number);
    if (bucket == null) {
      throw new ErrorReply("ERR DB index is out of range");
    }
    call.session().select(bucket);
    call.ok();
  }

  private static void quit(Request request, Call call) {
    call.ok();
    call.connection().stopServing();
  }

  private static void bucket(Request request, Call call) {
    String name = request.text(1, Byte.MAX_VALUE);
    call.await(
        call.session().node().commands().find(name),
        found -> {
          Keyspace bucket =
              found.orElseThrow(
                  () ->
                      new ErrorReply(
                          "ERR no bucket is named '%s'; declare it under buckets in the settings"
                              .formatted(request.excerpt(1))));
          // Printing is back on the connection's loop, and no later command starts before it.
          call.reply(
              out -> {
                call.session().select(bucket);
                out.ok();
              });
        });
  }

  private static void consistency(Request request, Call call) {
    Optional<Level> level =
        Arrays.stream(Level.values()).filter(l -> l.name().equals(request.word(2))).findAny();
    switch (request.word(1)) {
      case "READ" ->
          call.session()
              .readAt(
                  level.orElseThrow(
                      () ->
                          new ErrorReply(
                              "ERR a read's level is one, fastest, owner, quorum or all")));
      case "WRITE" ->
          call.session()
              .writeAt(
                  level
                      .filter(Level::appliesToWrites)
                      .orElseThrow(
                          () -> new ErrorReply("ERR a write's level is one, quorum or all")));
      default -> throw new ErrorReply("ERR syntax error; use HYPHA.CONSISTENCY READ|WRITE level");
    }
    call.ok();
  }

  /** A web page can make a browser post to this port, and the body would read as commands. */
  private static void refuseHttp(Request request, Call call) {
    call.refuse("ERR this port speaks the Redis protocol; send HTTP to the node's http-port");
    call.connection().stopServing();
  }
}
