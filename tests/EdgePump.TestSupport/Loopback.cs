using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace EdgePump.TestSupport;

public static class Loopback
{
    // No system hands out these ports by itself: Linux starts at 32768, and Windows and macOS at 49152.
    private const int FirstPort = 20_000;
    private const int LastPort = 32_000;

    private static readonly ConcurrentBag<TcpListener> Reservations = [];

    /// <summary>
    /// A port that no other test gets while this process lives, so that a server can be stopped and started on it. The
    /// port after it is kept open, which tells other test processes that it is taken.
    /// </summary>
    public static int FreePort()
    {
        for (int port = FirstPort; port < LastPort; port += 2)
        {
            if (TryListen(port + 1) is not { } reservation)
            {
                continue;
            }

            Reservations.Add(reservation);
            using TcpListener? trial = TryListen(port);
            if (trial is not null)
            {
                return port;
            }
        }

        throw new InvalidOperationException($"No port from {FirstPort} to {LastPort} is free.");
    }

    public static bool IsListening(int port)
    {
        try
        {
            using var client = new TcpClient();
            client.Connect(IPAddress.Loopback, port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private static TcpListener? TryListen(int port)
    {
        var listener = new TcpListener(IPAddress.Loopback, port);
        try
        {
            listener.Start();
            return listener;
        }
        catch (SocketException)
        {
            listener.Dispose();
            return null;
        }
    }
}
