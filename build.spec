# `pyinstaller build.spec` makes dist/ambang/ on every system, and dist/Ambang.app too on macOS.
# ruff: noqa: F821
import os
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

sys.path.insert(0, SPECPATH)

from core import __version__
from resources.installers import bundle, icons

WINDOWS, MACOS = sys.platform == "win32", sys.platform == "darwin"
scratch = Path(workpath)
icon = scratch / ("ambang.icns" if MACOS else "ambang.ico")
icon.write_bytes(icons.icns() if MACOS else icons.ico())

analysis = Analysis(
    [str(bundle.ROOT / "main.py")],
    pathex=[SPECPATH],
    binaries=bundle.system_loaders(),
    datas=bundle.own_data()
    + bundle.compiled_kernels(scratch)
    + [entry for package in ("ziamath", "ziafont", "latex2mathml", "docx") for entry in collect_data_files(package)]
    + collect_data_files("lark", includes=["grammars/*.lark"]),
    hiddenimports=bundle.own_modules()
    + collect_submodules("flint", lambda name: ".test" not in name)
    + ["ziamath.fonts", "ziafont.fonts"],
    excludes=bundle.EXCLUDED_MODULES,
    # numba keys its cache by the kernels' source files; python-docx finds its templates through docx/parts.
    module_collection_mode={"core.simulate.jit": "py", "core.simulate.kernels": "py", "docx.parts": "pyz+py"},
)
binaries, datas = bundle.trimmed(list(analysis.binaries), list(analysis.datas))
datas += bundle.notices(binaries, scratch)
archive = PYZ(analysis.pure)


def program(name, console):
    return EXE(
        archive,
        analysis.scripts,
        [("X utf8", None, "OPTION")],
        exclude_binaries=True,
        name=name,
        console=console,
        upx=False,
        icon=str(icon) if WINDOWS or MACOS else None,
        codesign_identity=os.environ.get("MACOS_SIGNING_IDENTITY") or None,
        entitlements_file=str(bundle.FOLDER / "installers" / "entitlements.plist") if MACOS else None,
    )


# A Windows program has either a window or a console, so the commands get a twin there.
programs = [program("ambang", console=not (WINDOWS or MACOS))] + ([program("ambang-cli", True)] if WINDOWS else [])
folder = COLLECT(*programs, bundle.slimmed(binaries, scratch), datas, name="ambang", upx=False)

if MACOS:
    model_type = "org.ambang.model"
    BUNDLE(
        folder,
        name="Ambang.app",
        icon=str(icon),
        bundle_identifier="org.ambang.Ambang",
        version=__version__,
        info_plist={
            "LSMinimumSystemVersion": "14.0",
            "NSHighResolutionCapable": True,
            "CFBundleLocalizations": ["en", "id"],
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "Ambang model",
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Owner",
                    "LSItemContentTypes": [model_type],
                }
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": model_type,
                    "UTTypeDescription": "Ambang model",
                    "UTTypeConformsTo": ["public.plain-text"],
                    "UTTypeTagSpecification": {"public.filename-extension": ["ambang"]},
                }
            ],
        },
    )
