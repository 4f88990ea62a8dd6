using System.Text.Json.Nodes;
using EdgePump.Companion.Reports;
using EdgePump.Companion.Reports.Printing;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Administration;

/// <summary>Writes reports from what a companion has stored, also while it runs.</summary>
/// <param name="installation">The site and its data folder.</param>
/// <param name="time">Gives the present time.</param>
/// <param name="note">Takes a sentence if the database is of an older version.</param>
public sealed class ReportAdministration(SiteInstallation installation, TimeProvider time, Action<string> note)
{
    /// <summary>Writes a report as one HTML file.</summary>
    /// <param name="request">Which report.</param>
    /// <param name="path">The file to write; null for one in the current folder, named after the report.</param>
    /// <param name="cancellation">Ends the reading of a large site.</param>
    /// <returns>The file's path, the sentences that the report leads with, and all that it found.</returns>
    /// <exception cref="InputException">
    /// The site has no store or no such station, a time cannot be read, or the file cannot be written.
    /// </exception>
    /// <exception cref="CannotCompleteException">There is no such incident, or the database is down.</exception>
    public async Task<(string File, string Summary, JsonObject Figures)> WriteAsync(
        ReportRequest request, string? path, CancellationToken cancellation)
    {
        if (path is not null)
        {
            OutputFile.Check(path, installation.OwnFiles);
        }

        return await installation.ReadAsync(
            withSamples: true, note, store => WriteAsync(store, request, path, cancellation), cancellation);
    }

    private async Task<(string File, string Summary, JsonObject Figures)> WriteAsync(
        Store store, ReportRequest request, string? path, CancellationToken cancellation)
    {
        var source = new ReportSource(installation.Site, store, time.NowMs());
        Report report = await request.ReadAsync(source, cancellation);
        string html = await ReportPrinter.HtmlAsync(report, source.Site, source.Display);
        string file = path ?? report.FileName;
        OutputFile.WriteText(file, writer => writer.Write(html), installation.OwnFiles);
        return (file, report.Summary, ReportJson.Of(report, source.Site.TimeZone));
    }
}
