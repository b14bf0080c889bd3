package io.hypha;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;

/** Passes a TCP port on to another loopback address, until it is cut. */
final class Relay implements AutoCloseable {
  private final ServerSocket listener;
  private final List<Socket> sockets = new ArrayList<>();
  private boolean cut;

  Relay(String from, String to, int port) throws IOException {
    listener = new ServerSocket(port, 50, InetAddress.getAllByName(from)[0]);
    inBackground(
        () -> {
          while (!listener.isClosed()) {
            connect(listener.accept(), to, port);
          }
        });
  }

  /** Ends every connection, and each new one until {@link #heal}. */
  synchronized void cut() throws IOException {
    cut = true;
    for (Socket socket : sockets) {
      socket.close();
    }
    sockets.clear();
  }

  synchronized void heal() {
    cut = false;
  }

  @Override
  public void close() throws IOException {
    listener.close();
    cut();
  }

  private synchronized void connect(Socket caller, String to, int port) throws IOException {
    if (cut) {
      caller.close();
      return;
    }
    try {
      Socket callee = new Socket(InetAddress.getAllByName(to)[0], port);
      sockets.addAll(List.of(caller, callee));
      pump(caller, callee);
      pump(callee, caller);
    } catch (IOException notListeningYet) {
      caller.close();
    }
  }

  private static void pump(Socket from, Socket to) {
    inBackground(
        () -> {
          try (from;
              to) {
            to.setTcpNoDelay(true);
            from.getInputStream().transferTo(to.getOutputStream());
          }
        });
  }

  private interface Work {
    void run() throws IOException;
  }

  private static void inBackground(Work work) {
    Thread thread =
        new Thread(
            () -> {
              try {
                work.run();
              } catch (IOException closed) {
                // Closing its socket is how such a thread is ended.
              }
            },
            "relay");
    thread.setDaemon(true);
    thread.start();
  }
}
