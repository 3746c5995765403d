; Inno Setup 6. packaging/build.py runs it with /DVersion, /DBuilt (the one-folder build) and /DIcon.
#define Window "biomass-desktop-window.exe"

[Setup]
AppId={{6B0F3C52-8E0B-4B5D-9A57-2D1C7E41B9A3}
AppName=Biomass Desktop
AppVersion={#Version}
DefaultDirName={code:ProgramsFolder}\Biomass Desktop
DisableProgramGroupPage=yes
; A clerk is seldom an administrator. One who is may install for everyone.
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0.17763
ChangesAssociations=yes
LicenseFile=..\..\LICENSE
SetupIconFile={#Icon}
UninstallDisplayIcon={app}\{#Window}
OutputBaseFilename=biomass-desktop-{#Version}-setup
Compression=lzma2
SolidCompression=yes
WizardStyle=modern

[Tasks]
Name: desktopicon; Description: "{cm:CreateDesktopIcon}"

[InstallDelete]
; An older version's libraries must not be mixed with this one's. Projects, backups and keys are elsewhere.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#Built}\*"; DestDir: "{app}"; Flags: ignoreversion recursesubdirs

[Icons]
Name: "{autoprograms}\Biomass Desktop"; Filename: "{app}\{#Window}"
Name: "{autodesktop}\Biomass Desktop"; Filename: "{app}\{#Window}"; Tasks: desktopicon

[Registry]
Root: HKA; Subkey: "Software\Classes\.biomass"; ValueType: string; ValueData: "BiomassDesktop.Project"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.biomass-backup"; ValueType: string; ValueData: "BiomassDesktop.Project"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.biomass-invitation"; ValueType: string; ValueData: "BiomassDesktop.Project"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\BiomassDesktop.Project"; ValueType: string; ValueData: "Biomass Desktop file"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\BiomassDesktop.Project\DefaultIcon"; ValueType: string; ValueData: "{app}\{#Window},0"
Root: HKA; Subkey: "Software\Classes\BiomassDesktop.Project\shell\open\command"; ValueType: string; ValueData: """{app}\{#Window}"" ""%1"""

[Run]
Filename: "{app}\{#Window}"; Description: "{cm:LaunchProgram,Biomass Desktop}"; Flags: nowait postinstall skipifsilent

[Code]
// The same folder as Inno Setup's own "autopf", which Wine 8 cannot find for a single user.
function ProgramsFolder(Unused: String): String;
begin
  if IsAdminInstallMode then
    Result := ExpandConstant('{commonpf}')
  else
    Result := ExpandConstant('{localappdata}\Programs');
end;
