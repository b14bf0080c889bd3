package io.hypha.internal.cli;

import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;

@Command(name = "del", description = "Delete a key. Fails if there is none.")
final class DelCommand implements Callable<Integer> {
  @Mixin private final RemoteKey key = new RemoteKey();

  @Override
  public Integer call() throws IOException, InterruptedException {
    key.print(key.describe(key.send("DELETE", "", new byte[0])).put("deleted", true), "OK");
    return ExitCode.OK;
  }
}
