using System.Reflection;
using ScottPlot;
using SkiaSharp;

namespace EdgePump.Cli.Output.Charts;

/// <summary>
/// The typeface that ships with the tool, so that charts look the same everywhere, also where no font is installed.
/// </summary>
internal sealed class ChartFont : IFontResolver
{
    public const string Name = "Inter";

    private static readonly Assembly Package = LoadPackage();

    private readonly SKTypeface _regular = Load("/Assets/Inter-Regular.ttf");
    private readonly SKTypeface _bold = Load("/Assets/Inter-SemiBold.ttf");

    /// <summary>This font, or an installed one for a script that it lacks.</summary>
    public static string For(string text) =>
        Fonts.GetTypeface(Name, bold: false, italic: false).ContainsGlyphs(text.ReplaceLineEndings(" "))
        || Fonts.Detect(text) is not { Length: > 0 } installed ? Name : installed;

    public static void Install()
    {
        Fonts.FontResolvers.Insert(0, new ChartFont());
        Fonts.Default = Name;
    }

    public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) =>
        fontName != Name ? null
        : bold ? _bold
        : _regular;

    public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) =>
        CreateTypeface(fontName, weight >= FontWeight.SemiBold, italic: false);

    private static Assembly LoadPackage()
    {
        using var reader = new BinaryReader(typeof(ChartFont).Assembly.GetManifestResourceStream("ChartFontPackage")!);
        return Assembly.Load(reader.ReadBytes((int)reader.BaseStream.Length));
    }

    // The resource is the length of an index, the index (version, count, then path, offset and size of each file), and
    // the files.
    private static SKTypeface Load(string path)
    {
        using var reader = new BinaryReader(Package.GetManifestResourceStream("!AvaloniaResources")!);
        int filesStart = sizeof(int) + reader.ReadInt32();
        _ = reader.ReadInt32();
        for (int remaining = reader.ReadInt32(); remaining > 0; remaining--)
        {
            string entry = reader.ReadString();
            int offset = reader.ReadInt32();
            int size = reader.ReadInt32();
            if (entry == path)
            {
                reader.BaseStream.Position = filesStart + offset;
                return SKTypeface.FromData(SKData.CreateCopy(reader.ReadBytes(size)));
            }
        }

        throw new InvalidOperationException($"The font package lacks {path}.");
    }
}
