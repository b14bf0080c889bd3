package io.hypha.internal.resp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.link.Address;
import io.hypha.internal.replication.Result;
import io.netty.channel.Channel;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The CLIENT command. It sees this node's connections only. */
final class ClientCommand {
  static final String NAME = "name";

  private static final int MAX_LABEL_LENGTH = 1_024;
  private static final Pattern LABEL = Pattern.compile("[!-~]*");
  private static final Set<String> OTHER_TYPES = Set.of("MASTER", "REPLICA", "SLAVE", "PUBSUB");

  private static final List<Command> SUBCOMMANDS =
      List.of(
          subcommand("id", 2, (request, call) -> call.integer(call.session().id())),
          subcommand("getname", 2, ClientCommand::getName),
          subcommand("setname", 3, ClientCommand::setName),
          subcommand("setinfo", 4, ClientCommand::setInfo),
          subcommand("info", 2, (request, call) -> describe(call, List.of(call.connection()))),
          subcommand("list", -2, ClientCommand::list),
          subcommand("kill", -3, ClientCommand::kill),
          subcommand("help", 2, ClientCommand::help));

  private ClientCommand() {}

  static void run(Request request, Call call) {
    String name = "client|" + request.word(1);
    Command command =
        SUBCOMMANDS.stream()
            .filter(each -> each.name().equalsIgnoreCase(name))
            .findAny()
            .orElseThrow(() -> ErrorReply.unknownSubcommand(request));
    request.requireArity(command.name(), command.arity());
    call.session().ran(command);
    command.handler().run(request, call);
  }

  static String name(Request request, int index) {
    return label(request, index, "Client names");
  }

  private static Command subcommand(String name, int arity, Command.Handler handler) {
    return new Command("client|" + name, arity, Access.LOCAL, handler);
  }

  private static void getName(Request request, Call call) {
    String name = call.session().label(NAME);
    call.reply(name.isEmpty() ? ReplyWriter::nothing : out -> out.bulk(name));
  }

  private static void setName(Request request, Call call) {
    call.session().label(NAME, name(request, 2));
    call.ok();
  }

  private static void setInfo(Request request, Call call) {
    String kind = request.word(2).toLowerCase(Locale.ROOT);
    if (!kind.equals("lib-name") && !kind.equals("lib-ver")) {
      throw new ErrorReply("ERR Unrecognized option '" + request.excerpt(2) + "'");
    }
    call.session().label(kind, label(request, 3, kind));
    call.ok();
  }

  /** Labels are printed among the fields of CLIENT LIST, so they must not look like more fields. */
  private static String label(Request request, int index, String what) {
    String text = request.text(index, MAX_LABEL_LENGTH + 1);
    if (!LABEL.matcher(text).matches()) {
      throw new ErrorReply(
          "ERR " + what + " cannot contain spaces, newlines or special characters.");
    } else if (text.length() > MAX_LABEL_LENGTH) {
      throw new ErrorReply("ERR " + what + " cannot be over " + MAX_LABEL_LENGTH + " characters.");
    }
    return text;
  }

  private static void list(Request request, Call call) {
    Predicate<Connection> wanted;
    if (request.size() == 2) {
      wanted = any -> true;
    } else if (request.size() == 4 && request.word(2).equals("TYPE")) {
      wanted = ofType(request, 3);
    } else if (request.size() > 3 && request.word(2).equals("ID")) {
      Set<Long> ids = new HashSet<>();
      for (int i = 3; i < request.size(); i++) {
        ids.add(request.tryInteger(i).orElseThrow(() -> new ErrorReply("ERR Invalid client ID")));
      }
      wanted = each -> ids.contains(each.session().id());
    } else {
      throw ErrorReply.syntax();
    }
    describe(call, call.connection().clients().connections().stream().filter(wanted).toList());
  }

  private static void kill(Request request, Call call) {
    boolean byAddressAlone = request.size() == 3;
    Predicate<Connection> wanted =
        byAddressAlone ? at(request, 2, Channel::remoteAddress) : filter(request, call);
    List<Connection> found =
        call.connection().clients().connections().stream().filter(wanted).toList();
    if (byAddressAlone && found.isEmpty()) {
      throw new ErrorReply("ERR No such client");
    }
    found.forEach(Connection::finish);
    if (found.contains(call.connection())) {
      call.connection().stopServing();
    }
    call.answer(new Result.Int(found.size()), byAddressAlone ? Printer.OK : Printer.INTEGER);
  }

  private static Predicate<Connection> filter(Request request, Call call) {
    Map<String, Predicate<Connection>> filters = new HashMap<>();
    filters.put("SKIPME", skipMe("YES", call));
    for (int at = 2; at < request.size(); at += 2) {
      int value = request.valueOf(at);
      filters.put(
          request.word(at),
          switch (request.word(at)) {
            case "ID" -> withId(request.tryInteger(value).orElse(0));
            case "ADDR" -> at(request, value, Channel::remoteAddress);
            case "LADDR" -> at(request, value, Channel::localAddress);
            case "TYPE" -> ofType(request, value);
            case "SKIPME" -> skipMe(request.word(value), call);
            default -> throw ErrorReply.syntax();
          });
    }
    return each -> filters.values().stream().allMatch(filter -> filter.test(each));
  }

  private static Predicate<Connection> withId(long id) {
    if (id < 1) {
      throw new ErrorReply("ERR client-id should be greater than 0");
    }
    return each -> each.session().id() == id;
  }

  private static Predicate<Connection> at(
      Request request, int index, Function<Channel, SocketAddress> end) {
    String address = request.excerpt(index);
    return each -> print(end.apply(each.channel())).equals(address);
  }

  private static Predicate<Connection> ofType(Request request, int index) {
    boolean normal = request.word(index).equals("NORMAL");
    if (!normal && !OTHER_TYPES.contains(request.word(index))) {
      throw new ErrorReply("ERR Unknown client type '" + request.excerpt(index) + "'");
    }
    return any -> normal;
  }

  private static Predicate<Connection> skipMe(String answer, Call call) {
    return switch (answer) {
      case "YES" -> each -> !each.equals(call.connection());
      case "NO" -> any -> true;
      default -> throw ErrorReply.syntax();
    };
  }

  private static void help(Request request, Call call) {
    List<String> lines =
        List.of(
            "CLIENT ID | GETNAME | INFO",
            "CLIENT SETNAME name",
            "CLIENT SETINFO LIB-NAME|LIB-VER value",
            "CLIENT LIST [TYPE type | ID id ...]",
            "CLIENT KILL ip:port",
            "CLIENT KILL [ID id] [ADDR ip:port] [LADDR ip:port] [TYPE type] [SKIPME YES|NO]");
    call.reply(
        out -> {
          out.array(lines.size());
          lines.forEach(out::status);
        });
  }

  private static void describe(Call call, List<Connection> connections) {
    String text = connections.stream().map(ClientCommand::line).collect(Collectors.joining());
    call.answer(new Result.Bytes(text.getBytes(ISO_8859_1)), Printer.TEXT);
  }

  private static String line(Connection connection) {
    Session session = connection.session();
    BucketPolicy bucket = session.bucket().policy();
    return String.join(
        " ",
        "id=" + session.id(),
        "addr=" + print(connection.channel().remoteAddress()),
        "laddr=" + print(connection.channel().localAddress()),
        "name=" + session.label(NAME),
        "age=" + session.age().toSeconds(),
        "idle=" + session.silence().toSeconds(),
        "flags=N",
        "db=" + bucket.database().orElse(-1),
        "sub=0 psub=0 multi=-1",
        "cmd=" + session.lastCommand(),
        "user=default",
        "resp=" + session.protocol(),
        "lib-name=" + session.label("lib-name"),
        "lib-ver=" + session.label("lib-ver"),
        "bucket=" + bucket.name() + "\n");
  }

  private static String print(@Nullable SocketAddress address) {
    return address instanceof InetSocketAddress inet
        ? new Address(inet.getAddress().getHostAddress(), inet.getPort()).toString()
        : "?";
  }
}
