package io.hypha.internal.cli;

import static java.util.Objects.requireNonNullElse;

import io.hypha.internal.node.SettingsException;
import java.security.Security;
import java.util.List;
import java.util.concurrent.CompletionException;
import org.slf4j.LoggerFactory;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point. Whatever goes wrong below ends here, as one line and an exit status. */
@Command(
    name = "hypha",
    description = "A replicated, self-healing cache.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      DevCommand.class,
      ServerCommand.class,
      StatusCommand.class,
      GetCommand.class,
      PutCommand.class,
      DelCommand.class,
      RebalanceCommand.class,
      RepairCommand.class,
      NodeCommand.class,
      ClusterCommand.class
    },
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    sortOptions = false,
    sortSynopsis = false,
    usageHelpWidth = 100,
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {"0:done", "1:failed", "2:wrong usage or a bad setting"},
    scope = ScopeType.INHERIT)
public final class Main {
  private Main() {}

  public static void main(String[] args) {
    shortenAddressCache();
    System.exit(run(args));
  }

  static int run(String... args) {
    return new CommandLine(new Main())
        // A key or a value that starts with @ is text, not the name of a file of arguments.
        .setExpandAtFiles(false)
        .setParameterExceptionHandler(Main::wrongUsage)
        .setExecutionExceptionHandler(Main::failed)
        .execute(args);
  }

  /** A seed's name changes as nodes come and go, and the JVM would keep each answer for 30 s. */
  private static void shortenAddressCache() {
    if (Security.getProperty("networkaddress.cache.ttl") == null
        && System.getProperty("sun.net.inetaddr.ttl") == null) {
      Security.setProperty("networkaddress.cache.ttl", "1");
      Security.setProperty("networkaddress.cache.negative.ttl", "1");
    }
  }

  private static int wrongUsage(ParameterException mistake, String[] args) {
    CommandLine command = mistake.getCommandLine();
    if (args.length == 0) {
      command.usage(command.getErr());
      return ExitCode.USAGE;
    }
    List<String> guesses =
        mistake instanceof UnmatchedArgumentException unmatched
            ? unmatched.getSuggestions()
            : List.of();
    String guess = guesses.isEmpty() ? "" : "; did you mean " + guesses.get(0) + "?";
    String name = command.getCommandSpec().qualifiedName();
    report(command, mistake.getMessage() + guess + " (see " + name + " --help)");
    return ExitCode.USAGE;
  }

  private static int failed(Exception thrown, CommandLine command, ParseResult parsed) {
    Throwable failure =
        thrown instanceof CompletionException
            ? requireNonNullElse(thrown.getCause(), thrown)
            : thrown;
    LoggerFactory.getLogger(Main.class).debug("the command failed", failure);
    report(command, requireNonNullElse(failure.getMessage(), failure.toString()));
    return failure instanceof SettingsException
            || failure instanceof WrongUsage
            || (failure instanceof Remote.Refusal refusal && refusal.isWrongUsage())
        ? ExitCode.USAGE
        : ExitCode.SOFTWARE;
  }

  private static void report(CommandLine command, String message) {
    command.getErr().println("hypha: " + Terminal.harmless(message));
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Main.class.getPackage().getImplementationVersion();
      return new String[] {"hypha " + requireNonNullElse(version, "(not built as a jar)")};
    }
  }
}
