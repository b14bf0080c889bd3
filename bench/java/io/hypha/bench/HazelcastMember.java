package io.hypha.bench;

import com.hazelcast.config.Config;
import com.hazelcast.config.InMemoryFormat;
import com.hazelcast.config.JoinConfig;
import com.hazelcast.config.NetworkConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import com.hazelcast.spi.properties.ClusterProperty;
import io.hypha.internal.link.EventLoops;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import java.io.IOException;
import java.util.List;

/** The process of one Hazelcast member. It opens its RESP port once every backup is in place. */
final class HazelcastMember {
  private static final String MAP = "bench";

  private HazelcastMember() {}

  /**
   * Takes the number of event loops, the RESP port, its member port and the founders' addresses.
   */
  public static void main(String[] args) throws InterruptedException, IOException {
    List<String> members = List.of(args).subList(3, args.length);
    HazelcastInstance member =
        Hazelcast.newHazelcastInstance(config(Integer.parseInt(args[2]), members));
    while (member.getCluster().getMembers().size() < members.size()) {
      Thread.sleep(100);
    }
    IMap<byte[], byte[]> map = member.getMap(MAP);
    HazelcastGauges.serveIfAsked(member, map);
    if (members.contains(Deployment.HOST + ":" + args[2])) {
      awaitBackups(member, map);
    }
    serve(map, new EventLoops(Integer.parseInt(args[0])), Integer.parseInt(args[1]));
    while (member.getCluster().getMembers().size() >= members.size()) {
      Thread.sleep(1000);
    }
    System.err.println("a member has left, so the backups are no longer what is to be measured");
    System.exit(1);
  }

  private static void awaitBackups(HazelcastInstance member, IMap<byte[], byte[]> map)
      throws InterruptedException {
    // Partitions are assigned on first use, so they now spread over all members with no migration.
    map.get(new byte[0]);
    while (!member.getPartitionService().isClusterSafe()) {
      Thread.sleep(100);
    }
  }

  private static Config config(int port, List<String> members) {
    Config config = new Config();
    config.setProperty(ClusterProperty.PHONE_HOME_ENABLED.getName(), "false");
    config.setProperty(ClusterProperty.SOCKET_BIND_ANY.getName(), "false");
    NetworkConfig network = config.getNetworkConfig().setPort(port).setPortAutoIncrement(false);
    network.getInterfaces().setEnabled(true).addInterface(Deployment.HOST);
    JoinConfig join = network.getJoin();
    join.getAutoDetectionConfig().setEnabled(false);
    join.getMulticastConfig().setEnabled(false);
    join.getTcpIpConfig().setEnabled(true).setMembers(members);
    config
        .getMapConfig(MAP)
        .setBackupCount(1)
        .setAsyncBackupCount(1)
        .setInMemoryFormat(InMemoryFormat.BINARY);
    return config;
  }

  private static void serve(IMap<byte[], byte[]> map, EventLoops loops, int port)
      throws InterruptedException {
    new ServerBootstrap()
        .group(loops.group())
        .channel(loops.serverChannelType())
        .childOption(ChannelOption.TCP_NODELAY, true)
        .childHandler(
            new ChannelInitializer<>() {
              @Override
              protected void initChannel(Channel channel) {
                channel.pipeline().addLast(new HazelcastFrontEnd(map));
              }
            })
        .bind(Deployment.HOST, port)
        .sync();
  }
}
