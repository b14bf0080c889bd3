package io.hypha.internal.cli;

import java.io.IOException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "put", description = "Store a value under a key.")
final class PutCommand implements Callable<Integer> {
  @Mixin private final RemoteKey key = new RemoteKey();

  @Parameters(index = "1", paramLabel = "VALUE", description = "The value, as text.")
  private String value = "";

  @Option(
      names = "--ttl",
      paramLabel = "TIME",
      description = "A time to live, such as 500ms, 30s, 5m, 2h or 7d. Default: for ever.")
  private @Nullable String ttl;

  @Override
  public Integer call() throws IOException, InterruptedException {
    String query = ttl == null ? "" : "?ttl=" + Remote.percentEncode(ttl);
    key.print(key.describe(key.send("PUT", query, Remote.bytesOf(value))), "OK");
    return ExitCode.OK;
  }
}
